"""The mathematics. Nothing here imports a widget or plotting library."""
