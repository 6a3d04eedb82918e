"""One module per command, named after it, with a function `run`; efg_cli.app lists them.

Each imports the library inside `run`, so that `efg --help` stays quick.
"""
