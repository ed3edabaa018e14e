"""Bilevel and robust applications, each as a user gives it to stackel and as an expert reformulates it."""
