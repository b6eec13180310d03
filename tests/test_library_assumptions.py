"""What bassym assumes of its libraries beyond their documentation. A failure names the place."""

import warnings

import pytest

from bassym.errors import silenced


def test_silenced_adds_a_filter_in_python_s_own_form():
    with warnings.catch_warnings():
        with silenced(UserWarning):
            ours = warnings.filters[0]
        warnings.simplefilter("ignore", ours[2])
        assert warnings.filters[0] == ours, "errors.silenced relies on the form of a filter"


def test_silenced_hides_only_its_category_and_only_for_a_while():
    with warnings.catch_warnings(action="error"):
        with silenced(DeprecationWarning):
            warnings.warn("hidden", DeprecationWarning, stacklevel=1)
            with pytest.raises(UserWarning):
                warnings.warn("of another category", stacklevel=1)
        with pytest.raises(DeprecationWarning):
            warnings.warn("afterwards", DeprecationWarning, stacklevel=1)
