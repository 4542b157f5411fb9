import pytest

from tests import services


def _running(kind):
    if not services.ARE_INSTALLED:
        pytest.skip("needs PostgreSQL's initdb and redis-server")
    with services.running(kind) as service:
        yield service


@pytest.fixture(scope="session")
def postgres():
    yield from _running(services.Postgres)


@pytest.fixture(scope="session")
def redis():
    yield from _running(services.Redis)
