def pytest_configure(config):
    # In pyproject.toml, the path would hold only when pytest starts in this folder.
    config.option.nbval_sanitize_with = str(config.rootpath / "tests" / "nbval.cfg")
