"""The part of an exported module that is the same for every model."""
