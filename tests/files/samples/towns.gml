# Four towns, with invented distances.
graph [
  node [ id 1 label "Zürich" ]
  node [ id 2 label "Gen&#232;ve" ]
  node [ id 3 label "Basel" ]
  node [ id 4 label "St. Gallen" ]
  edge [ source 1 target 2 dist 224.5 ]
  edge [ source 2 target 3 dist 1186.25 ]
  edge [ source 3 target 1 dist 74.125 ]
  edge [ source 3 target 3 dist "2*pi" ]
  edge [ source 1 target 4 dist 62 ]
  edge [ source 1 target 2 dist 300 ]
]
