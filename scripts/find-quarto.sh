#!/bin/sh
# Print the folder of a Quarto, followed by a colon, to go before the PATH. Print nothing if the PATH has one, or if there is none.
# With micromamba, mamba or conda, the version in environment.yml is installed in .quarto-env/.
prefix=$PWD/.quarto-env
pin=$(grep -o 'quarto=[0-9.]*' environment.yml)

do_without() {
    echo "$1, so reports use the built-in renderer. To get Quarto, install it from quarto.org, or install micromamba." >&2
    [ -z "${WEAKREPRO_REQUIRE_QUARTO:-}" ]
    exit
}

command -v quarto >/dev/null 2>&1 && exit 0
if [ "$(cat "$prefix/installed" 2>/dev/null)" != "$pin $prefix" ]; then
    installer=$(command -v micromamba || command -v mamba || command -v conda) || do_without "Quarto is not installed"
    echo "Installing $pin in .quarto-env." >&2
    rm -rf "$prefix"
    "$installer" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$pin" >&2 ||
        do_without "Quarto could not be installed"
    # This Quarto runs only in its activated environment. The launcher keeps that environment from the caller.
    mkdir -p "$prefix/launcher"
    cat >"$prefix/launcher/quarto" <<'END'
#!/bin/sh
CONDA_PREFIX=$(cd "$(dirname "$0")/.." && pwd)
for script in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "$script"; done
exec "$CONDA_PREFIX/bin/quarto" "$@"
END
    chmod +x "$prefix/launcher/quarto"
    "$prefix/launcher/quarto" --version >/dev/null || do_without "The installed Quarto does not run"
    echo "$pin $prefix" >"$prefix/installed"
fi
echo "$prefix/launcher:"
