"""Thin Cython bindings, one for each kernel in csrc/."""
