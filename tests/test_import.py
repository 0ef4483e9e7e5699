import subprocess
import sys


def test_importing_changes_no_setting():
    script = "import jax; old = dict(jax.config.values); import jaxinv; assert old == jax.config.values"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_importing_loads_no_extra():
    script = "import sys, jax; old = set(sys.modules); import jaxinv.diagnostics, jaxinv.interop; "
    script += "print(*{name.partition('.')[0] for name in set(sys.modules) - old})"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert set(loaded.split()) - sys.stdlib_module_names - {"jax", "jaxlib", "numpy"} == {"jaxinv"}
