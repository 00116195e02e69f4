"""The .qg format. docs/file-format.md defines it; every released version must stay readable."""
