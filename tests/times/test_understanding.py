"""Whatever the notation, udz is right, or refuses, or warns; and the user can tell it."""

import gzip
import io
import os
import time
from collections import Counter
from datetime import datetime, timedelta

import pytest

from times import notations, programs
from udooc_cli import FormatError, compress, search
from udooc_cli.api.searching import intake_of
from udooc_cli.query.times.summary import summary_of
from udooc_cli.threads.pool import Pool

pytestmark = pytest.mark.filterwarnings("error")
HOUR = {"since": "2024-03-15 14:00", "until": "2024-03-15 15:00"}


@pytest.fixture
def ask(tmp_path):
    def asked(text, written="2024-03-16", **options):
        (path := tmp_path / "log").write_bytes(text if isinstance(text, bytes) else text.encode())
        os.utime(path, (time := datetime.fromisoformat(written).timestamp(), time))
        return b"".join(line.text for line in search(path, b"", **options)).decode()

    return asked


def set_zone(monkeypatch, zone):
    monkeypatch.setenv("TZ", zone)
    time.tzset()


def test_crossed_notations_are_never_wrong_in_silence(monkeypatch):
    set_zone(monkeypatch, "EST5")
    verdicts = {seed: notations.verdict(notations.case_of(seed)) for seed in range(600)}
    assert [seed for seed, said in verdicts.items() if said == "silently wrong"] == []
    assert Counter(verdicts.values())["right"] > 200


@pytest.mark.parametrize("name", programs.PROGRAMS)
def test_a_real_programs_lines(name):
    verdict = notations.verdict(programs.case_of(name))
    assert verdict != "silently wrong" if name in programs.BEYOND_UDZ else verdict == "right"


@pytest.mark.parametrize(
    "text",
    [
        "date=2024-03-15 time=14:10:07 action=deny",
        "[2024-03-15] [14:10:07] begin",
        "2024-03-15 14.10.07 begin",
        "2024-03-15 14-10-07: begin",
        "Mar 15, 2024 @ 14:10:07.000 begin",
        "2024-03-15T1410Z begin",
        "14:10:07 15/03/2024 begin",
        "day,host,time\n2024-03-15,a,14:10:07",
        "Mar 15, 2024 2:10:07\u202fPM begin",
        "03/15/2024 02:10:07:123 PM begin",
        "Fri Mar 15 14:10:07 -03 2024 begin",
        '{"log":"token expired at 2019-05-01 08:00:00\\n","time":"2024-03-15T14:30:00Z"}',
        "24/03/15 14:10:07 a\n24/03/15 14:10:08 expires 2024-04-01 00:00:00\n24/03/15 14:10:09 c",
        "Mar 15 14:00:00 pm-db1 up\nMar 15 14:01:00 2001:db8::1 up",
    ],
)
def test_all_of_a_log_is_in_its_hour(ask, text):
    assert ask(text + "\n", **HOUR) == text + "\n"
    assert ask(text + "\n", until=HOUR["since"]) == ""


@pytest.mark.parametrize(
    ("before", "within", "since"),
    [
        ("20240315-13:59:59:1|a", "20240315-14:1:5:150|b", "2024-03-15 14:01"),
        ("19991231T235958 a", "19991231T235959 b", "1999-12-31 23:59:59"),
        ("[30/Apr/2024:09:00:00 +0000] a", "[01/Mai/2024:14:10:00 +0000] b", "2024-05-01"),
        ("Mar 15 09:00:00 pm-db1 up", "Mar 15 09:01:00 2001:db8::1 up", "2024-03-15 09:01"),
        ("2024-03-15 14:10:07+08 a", "2024-03-15 15:11:07 +09 b", "2024-03-15 06:11Z"),
        ("2024-03-15 14:10 UTC+5:30 a", "2024-03-15 14:11 UTC+5:30 b", "2024-03-15 08:41Z"),
        (
            "- 1710511807 2024.03.15 n1 Mar 15 14:10:07 n1 a",
            "- 1710511808 2024.03.15 n1 Mar 15 14:10:08 n1 b",
            "2024-03-15 14:10:08Z",
        ),
        (
            "#Date: 2024-03-14 23:00:00\n#Fields: time cs-method\n23:59:58 GET",
            "00:00:01 GET\n#Date: 2024-03-20 09:00:00\n09:00:00 GET",
            "2024-03-15",
        ),
    ],
)
def test_a_range_starts_between_two_lines(ask, before, within, since):
    assert ask(f"{before}\n{within}\n", since=since) == within + "\n"


def test_a_zones_name_means_what_it_does_locally(ask, monkeypatch):
    set_zone(monkeypatch, "PST-8")
    line = "2024-03-15 14:10:07 PST a\n"
    assert ask(line, since="2024-03-15 06:10Z", until="+1m") == line


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("2024-03-15 14:10:07 GMT+2 a", "opposite signs.*read as 2024-03-15 14:10:07\\+02:00"),
        ("2024-03-15 14:10:07 CST a", "several meanings"),
        ("2024-03-15 141007 a", "time of day was not read.*read as 2024-03-15 00:00:00"),
        ("2024-03-15 2:10:07 nachm. a", "AM or PM"),
        ("14:10:07 token of 2024-04-01 00:00:00", "earlier in the line"),
        ('{"time": "75/141007", "from": "2024-04-01 00:00:00"}', "field 'time'"),
        ("[30/Apr/2024:09:00:00] a\n" * 9000 + "[01/touko/2024:14:10:00] b", "01/touko"),
        ("2024-03-15 12:58:00 a\n2024-03-15 01:02:00 b", "12 hours"),
        ("17/06/09 20:10:40 a", "another order"),
        ("2024-03-15 14:10:07 CST \33[2J", r"\\x1b\[2J"),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("wanted", [HOUR, {"until": "1990-01-01"}])
def test_a_doubt_shows_the_line_whatever_the_range(ask, text, phrase, wanted):
    with pytest.warns(UserWarning, match=f"{phrase}.*--time-format") as caught:
        ask(text + "\n", **wanted)
    assert len(caught) == 1


def syslog(*stamps):
    return "".join(f"{stamp} h up\n" for stamp in stamps)


def test_a_quiet_spell_hides_no_new_year(ask):
    old, new = (
        syslog("Mar  1 10:00:00", "Dec  1 10:00:00"),
        syslog("Mar  1 10:00:00", "Jun  1 10:00:00"),
    )
    assert ask(old + new, "2024-06-02", since="2024-01-01") == new


@pytest.mark.parametrize("odd", ["Jan  1 00:00:09", "Dec 31 19:00:09"])
def test_a_last_line_from_a_clock_that_was_reset_moves_no_other(ask, odd):
    log = syslog("Nov  5 10:00:00", "Nov  6 10:00:00")
    assert ask(log + syslog(odd), "2023-11-07", since="2023-11-01") == log


def test_a_line_from_months_before_moves_no_other(ask):
    log = syslog("Nov  5 10:00:00", "Nov  5 10:00:07")
    assert (
        ask(
            log + syslog("Jun  5 09:00:00") + log,
            "2023-11-07",
            since="2023-11-01",
            until="2023-12-01",
        )
        == 2 * log
    )


def test_the_time_in_gzips_header_gives_the_year(ask):
    log = syslog("Mar 15 14:10:07")
    assert ask(gzip.compress(log.encode(), mtime=1710600000), "2026-09-01", **HOUR) == log


def test_a_header_with_the_time_of_the_first_line_is_doubted(ask):
    log = syslog("Mar 15 14:10:07", "Mar 17 09:00:00", "Mar 21 09:00:00")
    with pytest.warns(UserWarning, match="may be that of its first line"):
        ask(gzip.compress(log.encode(), mtime=1710511800), "2024-03-21", **HOUR)


@pytest.mark.parametrize("block_size", [50, 3000, 1 << 20])
@pytest.mark.parametrize("row", ['{t},7,"{m}"\n', '7,"{m}",{t}\r\n'])
def test_a_quoted_newline_does_not_end_a_row(ask, row, block_size):
    notes = ["plain", 'a ""b""\nc', "\n2019-01-01 00:00:00,x,2019-01-01 00:00:00\n", "5,\n\n"]
    times = [datetime(2024, 3, 15, 13) + timedelta(minutes=n) for n in range(180)]
    rows = [row.format(t=time, m=notes[n % 4]) for n, time in enumerate(times)]
    text = row.format(t="time", m="note").replace("7", "size") + "".join(rows)
    assert ask(compress(text.encode(), 1, block_size=block_size), **HOUR) == "".join(rows[60:120])


@pytest.mark.parametrize(
    ("time_format", "line"),
    [
        ("%d/%m/%y %H:%M:%S", "{} a"),
        ("%Y-%d-%m %I.%M %p", "x [{}] a"),
        ("[%j %Y|%T.%f]", "{} a"),
        ("%m%d/%H%M%S", "[12:34:{}.5:ERROR] a"),
        ("%G %V %u %R", '{{"at": "{}"}}'),
        ("%Y %U %a %H%M", "{} a"),
        ("%Y %W %w %Hh", "{} a"),
        ("seen=%A %e %B %Y %T", "2019-01-01 00:00:00 {} a"),
    ],
)
def test_a_format_that_is_given(ask, time_format, line):
    times = [datetime(2024, 3, 1) + timedelta(hours=7 * n) for n in range(30)]
    lines = [line.format(time.strftime(time_format)) + "\n\tat App.run\n" for time in times]
    found = ask("".join(lines), since=times[9], until=times[20], time_format=time_format)
    assert found == "".join(lines[9:20])


@pytest.mark.parametrize(
    ("field", "header", "line"),
    [
        ("ended", "time,ended\n", "{other},{time}"),
        ("2", "", "{other},{time}"),
        ("ended", "", "time={other:%FT%T} ended={time:%FT%T}"),
        ("b.t", "", '{{"t": "{other}", "a": {{"t": "{other}"}}, "b": {{"t": "{time}"}}}}'),
        ("a.b.t", "", '{{"a": {{"t": "{other}"}}, "time": "{other}", "a.b": {{"t": "{time}"}}}}'),
    ],
)
def test_a_field_that_is_given(ask, field, header, line):
    times = [datetime(2024, 3, 15, 13) + timedelta(minutes=n) for n in range(180)]
    lines = [line.format(time=time, other=time - timedelta(9)) + "\n" for time in times]
    assert ask(header + "".join(lines), time_field=field, **HOUR) == "".join(lines[60:120])


@pytest.mark.parametrize(
    ("told", "kind", "phrase"),
    [
        ({"time_format": "%d.%m.%Y"}, FormatError, "fits nothing in its lines, such as '2024"),
        ({"time_field": "when"}, FormatError, "under --time-field 'when'"),
        ({"time_format": "%Y-%m-%Q"}, ValueError, "%Q, which is not one"),
        ({"time_format": "%H:%M"}, ValueError, "gives no date"),
    ],
)
def test_what_is_given_must_fit(ask, told, kind, phrase):
    with pytest.raises(kind, match=phrase):
        ask("2024-03-15 14:10:07 a\n", **HOUR, **told)


@pytest.mark.parametrize(
    "form",
    ["[%d/%b/%Y:%T +0100]", "%b %e %T", "%m/%d/%Y %r", "%F %T,123", "%y%m%d %H%M%S", "%s.25"],
)
def test_a_stamp_that_is_pasted_from_the_log(ask, form):
    stamps = [f"{datetime(2021, 3, 11) + timedelta(hours=n):{form}}" for n in range(90)]
    lines = [f"{stamp} a\n" for stamp in stamps]
    assert ask("".join(lines), "2021-04-01", since=stamps[5], until=stamps[70]) == "".join(
        lines[5:70]
    )
    assert ask("".join(lines), "2021-04-01", since=stamps[5], until="+2h") == "".join(lines[5:7])


def test_a_clock_alone_is_today_or_on_the_day_that_the_range_starts(ask):
    today = datetime.now().replace(hour=0, minute=0, second=0, microsecond=0)
    lines = [f"{today + timedelta(hours=n)} a\n" for n in range(-24, 24)]
    assert ask("".join(lines), since="19:27") == "".join(lines[44:])
    assert ask("".join(lines), since="yesterday 14:00", until="4:30 pm") == "".join(lines[14:17])


def _syslog(line):
    return datetime.strptime(f"2023 {line[:15]}", "%Y %b %d %H:%M:%S")


def _by(form, *words):
    return lambda line: datetime.strptime(" ".join(line.split()[n] for n in words), form)


def _unix(word):
    return lambda line: datetime(1970, 1, 1) + timedelta(seconds=int(line.split()[word]))


LOGHUB = {
    "Android": lambda line: datetime.strptime(f"2023-{line[:18]}", "%Y-%m-%d %H:%M:%S.%f"),
    "Apache": _by("%b %d %H:%M:%S %Y]", 1, 2, 3, 4),
    "BGL": _by("%Y-%m-%d-%H.%M.%S.%f", 4),
    "HDFS": _by("%y%m%d %H%M%S", 0, 1),
    "HPC": _unix(4),
    "Hadoop": _by("%Y-%m-%d %H:%M:%S,%f", 0, 1),
    "HealthApp": lambda line: datetime.strptime(
        line.split("|")[0].rpartition(":")[0], "%Y%m%d-%H:%M:%S"
    ),
    "Linux": _syslog,
    "Mac": _syslog,
    "OpenSSH": _syslog,
    "OpenStack": _by("%Y-%m-%d %H:%M:%S.%f", 1, 2),
    "Proxifier": lambda line: datetime.strptime(
        f"{2022 if line[1] == '1' else 2023}{line[:16]}", "%Y[%m.%d %H:%M:%S]"
    ),
    "Spark": _by("%y/%m/%d %H:%M:%S", 0, 1),
    "Thunderbird": _unix(1),
    "Windows": _by("%Y-%m-%d %H:%M:%S,", 0, 1),
    "Zookeeper": _by("%Y-%m-%d %H:%M:%S,%f", 0, 1),
}


@pytest.mark.parametrize("name", LOGHUB)
def test_loghubs_logs(corpus, ask, name):
    if not (path := corpus.parent / "wider" / "loghub" / f"{name}.log").exists():
        pytest.skip("no logs of Loghub's beside the corpus")
    lines = [line.decode() for line in io.BytesIO(path.read_bytes())]
    times = [LOGHUB[name](line) for line in lines]
    ends = sorted({time.replace(microsecond=0) for time in times})
    since, until = ends[len(ends) // 4], ends[3 * len(ends) // 4]
    told = {"time_format": "%y/%m/%d %H:%M:%S"} if name == "Spark" else {}
    found = ask("".join(lines), "2023-12-20", since=since, until=until, **told)
    assert found == "".join(
        line for line, time in zip(lines, times, strict=True) if since <= time < until
    )


class Counted(io.BytesIO):
    bytes_read = 0

    def read1(self, size=-1):
        self.bytes_read += len(data := super().read(size))
        return data

    read = read1


@pytest.mark.parametrize("count", [3, 200_000])
def test_a_summary_of_a_log_reads_only_its_ends(count):
    times = [datetime(2024, 3, 15) + timedelta(seconds=n) for n in range(count)]
    file = Counted(("id,time\n" + "".join(f"{'7' * 70},{time}+01:00\n" for time in times)).encode())
    summary = summary_of(intake_of(file), Pool(1))
    assert summary == {
        "first": "2024-03-15T00:00:00+01:00",
        "last": f"{times[-1].isoformat()}+01:00",
        "place": "in the column 'time'",
        "example": "2024-03-15 00:00:00+01:00",
        "doubt": None,
    }
    assert file.bytes_read < 2 << 20


def test_prose_has_no_summary():
    file = Counted(b"2024-03-15 14:10 was the day.\n" + b"Then nothing happened.\n" * 400_000)
    assert summary_of(intake_of(file), Pool(1)) is None and file.bytes_read < 3 << 20
