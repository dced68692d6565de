"""Bromberg-Martin's string and forest algorithms on partial-order graphs."""
