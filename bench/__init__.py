"""Measures arbpkg against Arbor's own tools, side by side. docs/performance.md gives the method."""
