"""Runs the real arbpkg command, and what it builds in real Arbor."""

import pytest

pytest.register_assert_rewrite("harness.accuracy")
