"""A synthetic survey: a boat that rolls its way around a wreck. Nothing in it was measured."""
