"""The fixed-parameter algorithm of Möhl (2009): ``--method fpt``."""
