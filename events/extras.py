"""How to install an extra. The name fallenangel is not ours on PyPI, so no advice may ask pip for it."""

import sys

#: Each extra's packages, as pyproject.toml lists them.
PACKAGES = {
    "broker": ("pika>=1.5.2,<2",),
    "cluster": ("distributed>=2025.1",),
    "frames": ("pandas>=2.2.2", "pyarrow>=17"),
    "postgres": ("psycopg[binary]>=3.2.1",),
    "server": (
        "anyio>=4.5",
        "fastapi>=0.123.3",
        "jinja2>=3.1.6",
        "prometheus-client>=0.21",
        "python-multipart>=0.0.20",
        "starlette>=0.40",
        "uvicorn>=0.32",
    ),
}


def how_to_install(extra: str) -> str:
    """A sentence that ends in a command, which works from any folder and installs for the Python that is running."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    packages = " ".join(f'"{package}"' for package in PACKAGES[extra])
    return f"Install the extra `{extra}` with: {python} -m pip install {packages}"
