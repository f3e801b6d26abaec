"""How this layer is compiled with Numba: decorators, pointers and vector arithmetic."""

import numba

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise ImportError(
        "weakrepro cannot run with NUMBA_DISABLE_JIT set, because its kernels use pointers and vector "
        "instructions that exist only in compiled code; unset that variable"
    )
