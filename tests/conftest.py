import pytest


@pytest.fixture(scope="session")
def example_folder(tmp_path_factory):
    from modelgen.pipeline.example import write_example

    return write_example(tmp_path_factory.mktemp("demo")).parent


@pytest.fixture(scope="session")
def example_build(example_folder, tmp_path_factory):
    """The built example and its output folder. Copy the folder before changing it."""
    from modelgen.pipeline.build import build

    out = tmp_path_factory.mktemp("built")
    return build(example_folder / "recipe.toml", out), out
