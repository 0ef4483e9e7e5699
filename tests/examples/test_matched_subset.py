from examples import matched_subset


def test_matched_subset(picture):
    results = matched_subset.main(picture)
    assert len(set(results["chosen"])) == 200
    assert results["subset"] < 0.02 and results["pool"] > 0.4
