import pytest
from pysmt.environment import Environment


@pytest.fixture(autouse=True)
def environment():
    with Environment() as fresh:
        fresh.enable_infix_notation = True
        yield fresh
