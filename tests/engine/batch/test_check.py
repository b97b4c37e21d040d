import shutil

from support.commands import run


def test_check_says_why_a_response_is_unusable(network, tmp_path):
    project = shutil.copytree(network, tmp_path / "project")
    table = project / "responses.txt"
    table.write_text(table.read_text().replace("BRAV : HH : Z : ", "BRAV : HH : Z : x"))
    printed = " ".join(run("check", "-c", project / "pickdeck.toml").out.split())
    assert "not HHZ" in printed
    assert "BRAV: the response in" in printed
    assert "responses.txt is unusable: in line 5 the gain, 'x" in printed
