"""The workbench: the verbs of the command line, as pages served to this machine's browser."""
