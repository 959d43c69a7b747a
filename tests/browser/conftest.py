import os

import pytest

from tests.browser.jupyterlab import find_chromium


@pytest.fixture(scope="session", autouse=True)
def chromium_is_installed():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
