# The only place for the version: the wheel and the plugin's metadata.txt take it from here.
__version__ = "0.2.0"
