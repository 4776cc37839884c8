"""Positions and attitude from outside a sonar file, and how they get into it."""
