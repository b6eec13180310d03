import warnings

import pytest

import bassym as bs


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a graph file."""

    def read(content, name="file", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return bs.read_graph(path, **options)

    return read


@pytest.fixture
def read_with_warnings(read):
    """Return the graph, and all that was said about it."""

    def read_with_warnings(content, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            graph = read(content, **options)
        return graph, " ".join(str(warning.message) for warning in caught)

    return read_with_warnings
