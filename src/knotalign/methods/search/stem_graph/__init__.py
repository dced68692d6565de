"""The stem graph of Huang (2011): ``--method stems`` and ``--stem-filter``."""
