def test_the_manuals_example_runs(samples, tmp_path, monkeypatch):
    root = samples.parents[1]
    (tmp_path / "examples").symlink_to(root / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    example = (root / "docs/python.md").read_text().split("```python")[1].split("```")[0]
    exec(example, names)  # noqa: S102
    assert names["pixels"].shape == (600, 800) and names["lazy"][70_000, 100_000].compute() in (
        0,
        255,
    )
    assert len(names["lit"]) == names["summary"]["layers"] and min(names["lit"]) > 0
