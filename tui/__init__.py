"""The command line and the console. Nothing here is a public Python interface."""
