from app.spool import spool_folder


def test_only_abandoned_folders_are_cleared(tmp_path):
    abandoned, unrelated = tmp_path / "staffline-uploads-old", tmp_path / "other"
    abandoned.mkdir()
    unrelated.mkdir()
    with spool_folder(tmp_path) as first, spool_folder(tmp_path) as second:
        assert set(tmp_path.iterdir()) == {first, second, unrelated}
    assert list(tmp_path.iterdir()) == [unrelated]
