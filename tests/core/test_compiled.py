from irkit.core.compiled import kernel


def test_a_kernel_runs_where_it_cannot_be_cached():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # with no file, numba finds no place for a cache
    assert kernel(scope["double"])(21) == 42
