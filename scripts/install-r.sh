#!/bin/sh
# Install R, its packages and a suitable rpy2 where that is allowed. Usage: install-r.sh PYTHON
# Without R the tests use recorded results, unless WEAKREPRO_REQUIRE_R is set.
python=$1
packages="broom forecast fracdiff lmtest reticulate sandwich testthat tseries xts"

give_up() {
    if [ -n "${WEAKREPRO_REQUIRE_R:-}" ]; then
        echo "$1, and WEAKREPRO_REQUIRE_R is set." >&2
        exit 1
    fi
    echo "$1: the tests compare with recorded R results."
    exit 0
}

has_packages() {
    # shellcheck disable=SC2086
    Rscript -e 'for (p in commandArgs(TRUE)) loadNamespace(p)' $packages >/dev/null 2>&1
}

if ! has_packages && command -v apt-get >/dev/null 2>&1; then
    as_root="env DEBIAN_FRONTEND=noninteractive"
    [ "$(id -u)" = 0 ] || as_root="sudo -n $as_root"
    if $as_root true 2>/dev/null; then
        echo "Installing R with apt."
        $as_root apt-get update -qq
        # shellcheck disable=SC2046,SC2086
        $as_root apt-get install -qq -y --no-install-recommends \
            r-base-core $(printf 'r-cran-%s ' $packages) >/dev/null
    fi
fi
has_packages || give_up "R with $packages is not installed and could not be installed with apt"

start_r='from weakrepro.r import session; session.robjects()'
if ! "$python" -c "$start_r" >/dev/null 2>&1; then
    rpy2=$("$python" -c 'from weakrepro.r import session; print(session.suitable_rpy2())')
    # ABI mode needs none of R's development headers.
    RPY2_CFFI_MODE=ABI "$python" -m pip install --quiet --no-cache-dir "$rpy2"
    "$python" -c "$start_r" || give_up "rpy2 could not start R"
fi
echo "R is live."
