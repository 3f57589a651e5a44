from importlib.metadata import distribution


def test_the_wheel_has_the_licences_of_its_binary() -> None:
    wheel = distribution("v2xbridge")
    assert wheel.metadata.get_all("License-File") == ["LICENSE", "THIRD-PARTY-LICENSES"]
    assert "MIT" in wheel.read_text("licenses/LICENSE")
    others = wheel.read_text("licenses/THIRD-PARTY-LICENSES")
    for words in ("======== Go ========", "======== gonum.org/v1/gonum ========", "Eclipse Public License"):
        assert words in others
