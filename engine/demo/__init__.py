"""A synthetic network to try pickdeck on. Nothing in it was recorded."""

from .network import write_demo

__all__ = ["write_demo"]
