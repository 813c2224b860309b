import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_file_is_plain_c_by_itself(generate, tmp_path):
    module = generate("media_exponential")
    (tmp_path / "main.c").write_text(
        f'#include <stdio.h>\n#include "{Path(module.__file__).with_suffix(".c")}"\n'
        f"int main(void) {{ double p[] = {{{str(module.DEFAULTS)[1:-1]}}}, c[N_CONSTANTS], y[N_STATES], dy[N_STATES];"
        "for (int i = 0; i < N_STATES; i++) y[i] = i + 1; model_constants(p, c); model_rhs(0, y, c, dy, 0);"
        'for (int i = 0; i < N_STATES; i++) printf("%.17g ", dy[i]); }\n'
    )
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Werror", "main.c", "-o", "main", "-lm"], cwd=tmp_path, check=True
    )
    printed = subprocess.check_output([tmp_path / "main"], text=True)
    assert [*map(float, printed.split())] == pytest.approx(module.rhs(0, range(1, len(module.STATES) + 1)))
