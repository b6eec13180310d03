import pytest

import bassym as bs


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return bs.read_series(path, *arguments, **options)

    return read
