"""The digest, alerts and the review, through a real mail server on loopback."""

import json
import logging
import re
import subprocess
from datetime import datetime, timedelta

import pytest
import requests
from mail_server import html_of
from nightly import COLUMNS, OPTIONS, drop
from support import HEADER, command

from fleetready.api.messages import sending
from fleetready.api.messages.delivery import deliver
from fleetready.api.watcher import Watcher
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import read_automation
from fleetready.domain.installation.sharing import SIGN_IN_VARIABLE, takes_sign_in
from fleetready.reporting.digest import Letter
from fleetready.store.file.backups import back_up, restore

AUTH = f"""[auth]
redirect_uri = "https://fleet.example.test/oauth2callback"
cookie_secret = "{"s" * 40}"
client_id = "fleet"
client_secret = "secret"
server_metadata_url = "https://id.example.test/.well-known/openid-configuration"
"""
PAST = "".join(
    f"{farm},{machine},Gearbox,2024-06-{day} 08:00,2024-06-{day} 10:00\n"
    for farm, machine in (("East", "P1"), ("West", "P2"))
    for day in (13, 20, 27)
)


def july(day, hour=6, minute=0):
    return datetime(2024, 7, day, hour, minute)


def recipient(server, name, rights='farms = "all"', more=""):
    return f'[[recipients]]\nname = "{name}"\nto = "{server.address(name)}"\n{rights}\n{more}\n'


def person(name, farms):
    return f'[[people]]\nemail = "{name}@example.test"\nrole = "viewer"\nfarms = {json.dumps(farms)}\n'


@pytest.fixture
def settings(tmp_path):
    return tmp_path / "fleetready.toml"


@pytest.fixture
def round_at(workspace, settings):
    """Each round is made by a new watcher, as after a restart. Return its faults."""

    def make(now):
        watcher = Watcher(workspace, lambda: settings)
        watcher.round(now)
        return list(map(str, watcher.faults))

    return make


@pytest.fixture
def down(load):
    """A machine has been down for two days, where three hours are allowed."""
    first, mended, again = (f"{datetime.now() - timedelta(days):%F %H:%M}" for days in (20, 19.9, 2))
    load(f"{HEADER}East,P1,Gearbox,failure,{first},{mended}\nEast,P1,Gearbox,failure,{again},\n")
    load("component,allowed_hours\nGearbox,3\n")


def test_a_week_in_july(server, settings, round_at, folder, load, fleet):
    load(COLUMNS + PAST, **OPTIONS)
    ana = recipient(server, "ana", 'person = "ana@example.test"', 'language = "es"')
    bo = recipient(server, "bo", 'person = "bo@example.test"')
    watch = f"[watch]\nfolders = ['{folder}']\n"
    settings.write_text(AUTH + watch + person("ana", ["East"]) + person("bo", "all") + ana + bo)

    drop(folder, "stops_2024-07-01.csv", COLUMNS, july(1, 2))
    assert (round_at(july(1)), server.take()) == ([], {})

    east, west = "East,P1,Gearbox,2024-07-01 21:00,\n", "West,P2,Motor,2024-07-01 23:00,\n"
    drop(folder, "stops_2024-07-02.csv", COLUMNS + east + west, july(2, 2))
    assert (round_at(july(2, 5)), server.take()) == ([], {})
    round_at(july(2))
    mails = server.take()
    (to_ana,), (to_bo,) = mails["ana"], mails["bo"]
    assert to_bo["Subject"] == "FleetReady, 2 Jul 2024: 2 machines are down"
    assert re.findall(r"P\d \(\w+\)", html_of(to_bo))[:2] == ["P1 (East)", "P2 (West)"]
    assert "https://fleet.example.test/machines?machine=P2&amp;on=West&amp;workspace=own" in html_of(to_bo)
    assert "1 máquina" in to_ana["Subject"]
    assert "P1" in html_of(to_ana)
    assert "lang=es" in html_of(to_ana)
    assert not re.search("P2|West|Motor", html_of(to_ana))
    assert (round_at(july(2, 9)), server.take()) == ([], {})

    # The night's file is still being written, and the mail server refuses the connection.
    server.stop()
    whole = COLUMNS + west + "East,P1,Gearbox,2024-07-01 21:00,2024-07-02 15:00\n"
    drop(folder, "stops_2024-07-03.csv", whole[:-30], july(3, 5, 59))
    assert len([fault for fault in round_at(july(3)) if "could not be reached" in fault]) == 2
    assert len(fleet.records()) == 8
    server.start()
    drop(folder, "stops_2024-07-03.csv", whole, july(3, 6, 1))
    assert (round_at(july(3, 6, 2)), server.take()) == ([], {})
    assert round_at(july(3, 6, 6)) == []
    mails = server.take()
    assert list(mails) == ["bo"]  # Ana's machine runs again
    assert "1 machine is down" in mails["bo"][0]["Subject"]

    # No more files come, and the owner gives Ana the other farm.
    settings.write_text(AUTH + watch + person("ana", ["West"]) + person("bo", "all") + ana + bo)
    round_at(july(5))
    mails = server.take()
    assert "“stops_2024-07-03.csv” used to come daily" in html_of(mails["bo"][0])
    assert "P2" in html_of(mails["ana"][0])
    assert "stops_" not in html_of(mails["ana"][0])

    settings.write_text(AUTH + watch + person("bo", "all") + ana + bo)
    round_at(july(6))
    assert list(server.take()) == ["bo"]


def test_a_repair_is_told_of_once_when_it_passes_its_allowed_time(server, settings, round_at, load):
    load(COLUMNS + PAST + "East,P1,Gearbox,2024-07-01 08:00,\n", **OPTIONS)
    load("component,allowed_hours\nGearbox,3\n")
    settings.write_text(
        "[messages]\nhour = 23\n" + recipient(server, "ana", more="at_once = true") + recipient(server, "bo")
    )
    assert (round_at(july(1, 10, 50)), server.take()) == ([], {})
    round_at(july(1, 11, 10))
    ((name, (mail,)),) = server.take().items()
    assert (name, mail["Subject"]) == ("ana", "FleetReady: 1 repair has passed its allowed time")
    assert "P1 (East): Gearbox, 3 h so far; 3 h allowed." in html_of(mail)
    load(
        COLUMNS + PAST + "East,P1,Gearbox,2024-07-01 07:30,\nWest,P2,Gearbox,2024-07-01 09:00,\n",
        similar="same",
    )
    round_at(july(2, 12))
    (mail,) = server.take()["ana"]
    assert "P2" in html_of(mail)
    assert "P1" not in html_of(mail)


def test_two_processes_and_a_restore_send_once(server, settings, down, workspace, fleet, tmp_path):
    settings.write_text(recipient(server, "ana"))
    back_up(workspace, tmp_path / "copy")
    both = [subprocess.Popen(command("digest", "--send"), stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [process.wait(120) for process in both] == [0, 0]
    restore(workspace, tmp_path / "copy")
    assert fleet.digest(send=True).attrs["notes"] == ["ana: It has been sent already."]
    assert len(server.take()["ana"]) == 1


def test_a_process_that_loses_the_race_sends_nothing(server, settings, down, fleet, monkeypatch):
    settings.write_text(recipient(server, "ana"))
    claim = sending.claim

    def come_second(*arguments):
        monkeypatch.setattr(sending, "claim", claim)
        fleet.digest(send=True)
        return claim(*arguments)

    monkeypatch.setattr(sending, "claim", come_second)
    fleet.digest(send=True)
    assert len(server.take()["ana"]) == 1


def test_a_send_that_was_cut_off_is_shown_and_not_repeated(
    server, settings, down, fleet, workspace, monkeypatch
):
    settings.write_text(recipient(server, "ana"))

    def send_and_die(*arguments):
        deliver(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sending, "deliver", send_and_die)
        fleet.digest(send=True)
    fleet.digest(send=True)
    (sender,) = sending.senders(workspace, read_automation(settings))
    assert len(server.take()["ana"]) == 1
    assert "not known to have ended" in str(sending.outcome_of(sender.last_sends()[0]))


def test_a_failure_reaches_the_scheduler_and_no_address_gets_out(
    server, settings, down, call, workspace, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG, "apprise")
    secret = f"mailto://user:${{MAIL_PASSWORD}}@127.0.0.1:{server.port}?from=a@example.test&mode=insecure"
    to = json.dumps([server.address("ana"), secret, "nonsense://hunter2"])
    settings.write_text(f'[[recipients]]\nname = "ana"\nfarms = "all"\nto = {to}\n')
    code, out, err = call("digest", "--send")
    assert (code, len(server.take()["ana"])) == (1, 1)
    assert "variable that is not set" in err
    assert "does not understand the address" in err
    monkeypatch.setenv("MAIL_PASSWORD", "p@ss/hunter2")
    code, _, again = call("digest", "--send")
    assert (code, server.take()) == (1, {})  # this server takes no password, and the first address has had it
    assert "refused it" in again
    everything = "".join((out, err, again, caplog.text)).encode() + workspace.path.read_bytes()
    assert not re.search(rf"hunter2|example\.test|127\.0\.0\.1:{server.port}".encode(), everything)


def test_nothing_is_sent_until_it_is_set_up(down, call):
    code, out, _ = call("digest", "--format", "json")
    assert code == 0
    assert [(row["topic"], row["farm"], row["machine"]) for row in json.loads(out)] == [
        ("down", "East", "P1"),
        ("over-time", "East", "P1"),
    ]
    assert "Over their allowed time\n  P1: Gearbox, 48 h so far; 3 h allowed." in call("digest")[1]
    code, _, err = call("digest", "--send")
    assert (code, "No one is set up" in err) == (1, True)


def test_service_and_parts_are_told_and_a_long_list_is_cut(server, settings, fleet, load):
    day = datetime.now().date()
    times = [f"{day - timedelta(back)} 08:00,{day - timedelta(back)} 09:00" for back in (10, 20, 30)]
    times.append(f"{day - timedelta(1)} 08:00,")
    load(HEADER + "".join(f"East,P{n},Gearbox,failure,{each}\n" for n in range(9) for each in times))
    load(f"task,machine,interval_days,last_done\nGrease,P1,30,{day - timedelta(40)}\nOil,P2,300,{day}\n")
    load("component,on_hand,lead_days\nGearbox,0,10\n")
    settings.write_text(recipient(server, "ana"))
    lines = fleet.digest(send=True)
    assert (lines.topic == "down").sum() == 9
    assert list(lines.machine[lines.topic == "service"]) == ["P1"]
    assert lines.text[lines.topic == "order"].item().startswith("Order now")
    body = html_of(server.take()["ana"][0])
    assert "And 4 more." in body
    assert "/spares?" in body


def test_the_review_goes_out_with_each_persons_own_farms_and_only_once(server, settings, load, call):
    import io

    import pypdf

    load(COLUMNS + PAST, **OPTIONS)
    settings.write_text(
        recipient(server, "ana", 'farms = ["East"]') + recipient(server, "bo", 'farms = ["North"]')
    )
    assert [call("review", "--send")[0] for _ in range(2)] == [0, 0]
    ((name, (mail,)),) = server.take().items()
    (pdf,) = mail.iter_attachments()
    text = "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf.get_content())).pages)
    assert (name, pdf.get_filename(), "P1" in text, "P2" in text) == ("ana", "review.pdf", True, False)


NASTY = "<b>x</b> *y* [z](http://evil.test) @everyone <!channel> :smile: \\n &amp;"


def test_a_name_stays_text_in_a_mail(server, settings, fleet, load):
    start = f"{datetime.now() - timedelta(1):%F %H:%M}"
    load(HEADER + "East,P1,Gearbox,failure,2024-06-13 08:00,2024-06-13 10:00\n")
    load(
        f'{HEADER}East,"{NASTY}\r\nBcc: spy@example.test",Gearbox,failure,{start},\n',
        columns={"machine": "machine"},
    )
    settings.write_text(recipient(server, "ana"))
    fleet.digest(send=True)
    ((name, (mail,)),) = server.take().items()
    assert (name, mail["Bcc"]) == ("ana", None)
    assert (
        "&lt;b&gt;x&lt;/b&gt; *y* [z](http://evil.test) @everyone &lt;!channel&gt; :smile: \\n &amp;amp;"
        in html_of(mail)
    )


@pytest.mark.parametrize(
    ("address", "forbidden"),
    [
        ("tgram://123456789:abcdefg_hijklmnop/1234", ["<b>x", "<!channel"]),
        ("tgram://123456789:abcdefg_hijklmnop/1234?format=markdown", [" *y*", " [z]("]),
        (f"discord://{'1' * 24}/{'t' * 64}", ["@everyone", " *y*", " [z]("]),
        ("slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ", ["<!channel", "<http://evil"]),
        ("json://127.0.0.1:9", []),
    ],
)
def test_a_name_stays_text_in_a_messenger_and_the_link_arrives(monkeypatch, address, forbidden):
    """The request is caught before it is made."""
    bodies = []

    def catch(self, request, **_):
        body = request.body if isinstance(request.body, str) else request.body.decode()
        bodies.append(json.dumps(json.loads(body), ensure_ascii=False))
        response = requests.Response()
        response.status_code, response._content = 200, b"ok" if "slack" in address else b'{"ok": true}'
        return response

    monkeypatch.setattr(requests.Session, "send", catch)
    letter = Letter("Subject", [("Down", [(NASTY, "https://fleet.example.test/machines?machine=P1")])])
    assert deliver(address, letter) == "sent"
    (body,) = bodies
    assert "https://fleet.example.test/machines?machine=P1" in body
    assert "smile" in body
    assert [text for text in (*forbidden, "github") if text in body] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[[recipients]]\nname = "a"\nto = "mailto://u:hunter2@h"', "“farms” is missing"),
        ('[[recipients]]\nname = "a"\nto = 3\nfarms = "all"', "“to” is missing"),
        ('[[recipients]]\nname = "a"\nto = "x"\nfarms = "East"', "farms must be"),
        ('[[recipients]]\nname = "a"\nto = "x"\nfarms = "all"\nlanguage = "xx"', "language must be"),
        ('[[recipients]]\nname = "a"\nto = "x"\nperson = "a@example.test"', "it can have only"),
        (
            AUTH + person("a", ["East"]) + '[[recipients]]\nname = "a"\nto = "x"\nfarms = "all"',
            "it can have only",
        ),
        ('[[recipients]]\nname = "a"\nto = "x"\nfarms = "all"\n' * 2, "same name"),
        ("[messages]\nhour = 24", "0 to 23"),
        ('[messages]\nlink = "javascript:x"', "must begin with"),
        ('[watch]\nfolders = "in"', "“folders” is missing"),
        ('[watch]\nfolders = ["C:\\Users"]', "single quotation marks"),
        ("[wacth]\nfolders = []", "“wacth” is not known"),
        (AUTH + person("a", "all") + "[wacth]\nfolders = []", "“wacth” is not known"),
        (person("a", "all") + "[watch]", "section for sign-in lacks"),
    ],
)
def test_a_fault_in_the_settings_is_named(settings, text, said):
    settings.write_text(text)
    with pytest.raises(FleetError, match=said) as refusal:
        read_automation(settings)
    assert "hunter2" not in str(refusal.value)


def test_a_server_that_began_with_a_sign_in_keeps_it(settings, monkeypatch):
    settings.write_text("[watch]\nfolders = []")
    assert not takes_sign_in(settings)
    monkeypatch.setenv(SIGN_IN_VARIABLE, "1")
    assert takes_sign_in(settings)
