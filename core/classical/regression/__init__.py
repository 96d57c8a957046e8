"""Least-squares and binomial regression, and how to judge an equation."""
