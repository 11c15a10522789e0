from numba.core.caching import CacheImpl

from fairpremia.models.compiling import compiled
from tests.conftest import ROOT


def test_a_function_compiles_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])

    @compiled()
    def double(x):
        return 2 * x

    assert double(21) == 42


def test_no_kernel_asks_numba_for_a_cache_by_itself():
    sources = (ROOT / "fairpremia").rglob("*.py")
    assert [path.name for path in sources if "cache=True" in path.read_text()] == ["compiling.py"]
