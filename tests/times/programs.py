"""Lines as real programs write them. Each is a pattern for strftime, and its zone in minutes.

In a pattern, {n} is a number that changes from line to line, and {s} is Unix seconds.
"""

import random
from datetime import datetime, timedelta, timezone

from times.notations import Case

PROGRAMS = {
    "MySQL 5.5": ("%y%m%d %k:%M:%S [Note] InnoDB: {n} pages flushed", None),
    "MySQL slow log": (
        "# Time: %FT%T.123456Z\n# User@Host: app[app] @ localhost []  Id: {n}\n"
        "SET timestamp={s};\nselect {n};",
        0,
    ),
    "MariaDB": ("%F %k:%M:%S {n} [Warning] Aborted connection {n} to db", None),
    "PostgreSQL in Dubai": ("%F %T.123 +04 [{n}] LOG:  checkpoint starting: time", 240),
    "PostgreSQL in China": ("%F %T CST [{n}]: [1-1] user=app LOG:  duration: 1.2 ms", 480),
    "Oracle alert": ("%a %b %d %T %Y\nThread 1 advanced to log sequence {n}", None),
    "Oracle listener": ("%d-%^b-%Y %T * (CONNECT_DATA=(SID=orcl)) * establish * {n}", None),
    "Oracle timestamp": ("{n},%d-%^b-%y %I.%M.%S.123456000 %p,LOGON", None),
    "Db2": ("%F-%H.%M.%S.123456+060 I{n}E410 LEVEL: Event\nPID     : {n}", 60),
    "SQL Server": ("%F %T.12 spid{n}s     Starting up database 'master'.", None),
    "MongoDB 2": ("%a %b %e %T.123 [conn{n}] end connection 10.0.0.7:{n}", None),
    "Redis 2": ("[{n}] %d %b %T.123 * DB saved on disk", None),
    "ClickHouse": ("%Y.%m.%d %T.123456 [ {n} ] {{}} <Debug> executeQuery: Read 1 rows", None),
    "CockroachDB": ("I%y%m%d %T.123456 {n} server/node.go:464  node started", None),
    "Cassandra": ("INFO  [CompactionExecutor:{n}] %F %T,123 CompactionTask.java:241 - done", None),
    "HAProxy": ("10.0.1.2:{n} [%d/%b/%Y:%T.655] http-in static/srv1 10/0/30/69/109 200", None),
    "Tomcat": ("%d-%b-%Y %T.123 INFO [main] org.apache.Catalina.start in {n} ms", None),
    "WebSphere": ("[%-m/%-d/%y %-H:%M:%S:123 EST] 000000{n} SystemOut     O started", -300),
    "WebLogic": ("####<%b %-d, %Y %-I:%M:%S,123 %p CET> <Info> <Server> <h> <{s}123> <BEA-1>", 60),
    "IIS's own": ("10.0.0.7, -, %m/%d/%y, %-H:%M:%S, W3SVC2, SALES1, 10.0.0.1, {n}, 163", None),
    "Caddy": ('{{"level":"info","ts":{s}.1234567,"logger":"http.log.access","size":{n}}}', 0),
    "Django": ('[%d/%b/%Y %T] "GET /admin/ HTTP/1.1" 200 {n}', None),
    "Ruby": ("I, [%FT%T.123456 #{n}]  INFO -- : Completed 200 OK", None),
    "PHP": ("[%d-%b-%Y %T Europe/Berlin] PHP Warning:  Undefined variable on line {n}", 60),
    "Cisco IOS": ("{n}: *%b %e %T.123 UTC: %%LINK-3-UPDOWN: Interface Gi0/1, changed state", 0),
    "Cisco ASA": ("%b %d %Y %T fw1 : %%ASA-6-302013: Built outbound TCP connection {n}", None),
    "FortiGate": ('date=%F time=%T devname="fw" logid="00000{n}" tz="+0100" action="deny"', 60),
    "Palo Alto": ("1,%Y/%m/%d %T,0123456789{n},TRAFFIC,end,2049,%Y/%m/%d %T,10.0.0.7", None),
    "Check Point": ("{n};%-d%b%Y;%T;10.0.0.1;log;accept", None),
    "Snort": ("%m/%d-%T.123456  [**] [1:{n}:3] ICMP test [**] 10.0.0.7 -> 10.0.0.1", None),
    "Suricata": ("%-d/%-m/%Y -- %T - <Notice> - all {n} packet processing threads", None),
    "ArcSight": ("CEF:0|Vendor|fw|1.0|100|blocked|5|src=10.0.0.7 rt={s}000 spt={n}", 0),
    "JVM unified": ("[%FT%T.123+0100][{n}.456s][info][gc] GC({n}) Pause Young 24M->4M", 60),
    "JVM uptime": ("[{n}.456s][info][gc] GC({n}) Pause Young (Normal) 24M->4M(256M)", None),
    "logback": ("%T.123 [main] INFO  com.example.App - request {n}", None),
    "Erlang": ("=ERROR REPORT==== %d-%b-%Y::%T.123456 ===\nError in process <0.{n}.0>", None),
    "Windows events": ("Information\t%-m/%-d/%Y %-I:%M:%S %p\tService Control Manager\t{n}", None),
    "Windows DHCP": ("10,%m/%d/%y,%T,Assign,10.0.0.7,pc{n}.example.com,001122334455", None),
    "SCCM": ('<![LOG[Policy {n}]LOG]!><time="%T.123-60" date="%m-%d-%Y" component="Ccm">', 60),
    "Windows batch": ("%a %m/%d/%Y %k:%M:%S.12 backup {n} done", None),
    "Windows Installer": ("MSI (s) (A4:B8) [%T:123]: Doing action {n}", None),
    "WMI": ("%Y%m%d%H%M%S.123456+060  Winlogon  {n}", 60),
    "PowerShell": ("%A, %B %-d, %Y %-I:%M:%S %p job {n} done", None),
    "Chromium": ("[{n}:{n}:%m%d/%H%M%S.123456:ERROR:gpu_init.cc(523)] Passthrough", None),
    "Bazel": ("(%m-%d %T.123) INFO: Analyzed {n} targets", None),
    "apt history": ("Start-Date: %F  %T\nCommandline: apt install a{n}\nEnd-Date: %F  %T", None),
    "git log": ("Date:   %a %b %-d %T %Y -0700\n\n    Fix {n}", -420),
    "Unreal": ("[%Y.%m.%d-%H.%M.%S:123][  0]LogInit: Display: {n}", None),
    "Terraform": ("%FT%T.123+0530 [DEBUG] provider: plugin {n}", 330),
    "JavaScript": ("%a %b %d %Y %T GMT+0100 (Central European Standard Time) job {n}", 60),
    "Go": ("%F %T.123456789 +0100 CET m=+{n}.000 tick", 60),
    "zsh history": (": {s}:0;make test{n}", 0),
    "Zabbix": ("  {n}:%Y%m%d:%H%M%S.123 server #1 started", None),
    "Nagios": ("[{s}] SERVICE ALERT: web1;HTTP;OK;HARD;{n};OK", 0),
    "FIX": ("8=FIX.4.4|9={n}|35=D|49=A|52=%Y%m%d-%T.123|55=IBM|10=123|", None),
    "journald": ('{{"MESSAGE":"up {n}","__REALTIME_TIMESTAMP":"{s}123456","_PID":"{n}"}}', 0),
    "WhatsApp": ("%d/%m/%Y, %H:%M - Ann: see you at 10:30, room {n}", None),
    "ISO week": ("%G-W%V-%uT%T job {n}", None),
    "French": ("%d/%m/%Y à %Hh%M : tâche {n}", None),
    "Finnish": ("%-d.%-m.%Y klo %-H.%M.%S työ {n}", None),
    "IIS": ("%F %T 10.0.0.1", 0),
    "OpenTelemetry": (
        '{{"observedTimeUnixNano":"1707638988000000000","timeUnixNano":"{s}000000000"}}',
        0,
    ),
    "LTSV": ("host:a\tsince:2019-01-13 06:05:56\ttime:[%d/%b/%Y:%T +0900]\tsize:{n}", 540),
    "YAML": ("- id: {n}\n  time: %FT%TZ\n  note: a", 0),
    "Korean": ("%Y. %-m. %-d. {half} %-I:%M:%S 작업 {n}", None),
}
HEADERS = {"IIS": b"#Version: 1.0\n#Fields: date time s-ip\n"}
# These are refused or warned of.
BEYOND_UDZ = (
    *("PostgreSQL in China", "Db2", "CockroachDB", "PHP", "FortiGate", "JVM uptime", "logback"),
    *("SCCM", "Windows Installer", "WMI", "Chromium", "Finnish", "LTSV", "YAML"),
)


def case_of(name, count=90):
    """Over some days, of which one is past the twelfth."""
    pattern, minutes = PROGRAMS[name]
    zone = None if minutes is None else timezone(timedelta(minutes=minutes))
    rng, start = random.Random(0), datetime(2024, 2, 11, 7, 3, tzinfo=zone)
    times = [start + timedelta(minutes=47 * n) for n in range(count)]
    lines = []
    for time in (each + timedelta(seconds=rng.randrange(60)) for each in times):
        half, number = ("오전", "오후")[time.hour > 11], rng.randrange(100, 30000)
        text = time.strftime(pattern.format(n=number, s=int(time.timestamp()), half=half))
        lines.append(text.encode() + b"\n")
    return Case(HEADERS.get(name, b""), lines, times, times[-1].timestamp() + 86400 * 20)
