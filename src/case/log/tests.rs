use super::*;
use crate::case::quantity::kinds::Volume;

const GAUGE: Units = Units { default: Some("kPag"), are_gauge: false, density: None };

fn pressures(bytes: &[u8], hints: Hints) -> Checked<Vec<[f64; 2]>> {
    let log = Log::parse(bytes, Path::new("log.csv"), hints)?;
    let (column, heading) = log.column("s1")?;
    log.readings::<Pressure>(column, heading, GAUGE)
}

#[track_caller]
fn assert_reads(text: &[u8], hints: Hints, times: [f64; 3]) {
    let shown = String::from_utf8_lossy(text);
    let readings = pressures(text, hints).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(readings.len(), 3, "{shown}");
    for ((reading, time), gauge) in readings.iter().zip(times).zip([0.0, 12.5e3, 1250e3]) {
        let is_right = reading[0] == time && (reading[1] - 101_325.0 - gauge).abs() < 1e-6;
        assert!(is_right, "{shown}\n{readings:?}");
    }
}

#[test]
fn a_log_reads_the_same_however_it_was_saved() {
    let clean = "time,s1\n0,0\n30,12.5\n90,1250\n";
    let variants = [
        clean,
        "time;s1\r\n0;0\r\n30,0;12,5\r\n90;1.250\r\n",
        "sep=;\nZeit;S1;\n0;0;\n30;12,5;\n90;1 250,0;",
        "time\ts1\n0\t0\n30\t12,5\n90\t1,25E+03\n",
        "# time   s1 [barg]\n  0   0\n 30   0.125\n 90  12.5\n",
        "\"time\",\"s1\"\n\"0\",\"0\"\n\"30\",\"12.5\"\n\"90\",\"1,250\"\n",
        "Panel 7, 12\" wide\nStart time,10:15:00\nRate,10,20\n\ntime,s1\n0,0\n30,12.5\n90,1250\nMean,420\n",
        "t,s1\nmin,barg\n0,0\n0.5,0.125\n1.5,12.5\n",
        "time,s1\n[ms],[kPa]\n0,101.325\n30000,113.825\n90000,1351.325\n",
        "minutes,\"s1\n(bar(g))\"\n0,0\n0.5,0.125\n1.5,12.5\n",
        "time_s,s1_kPa\n0,0\n30,12.5\n90,1250\n",
        "Time / s,s1 in barg\n0,0\n30,0.125\n90,12.5\n",
        "time,s1\n0 s,0 barg\n30 s,0.125 barg\n1.5 min,1250\n",
        ",,,\n,time,s1,note\n,0,0,open\n,,,\n,10,,\n,20,NaN,\n,30,12.5,\n,30,12.5,\npaused\n,90,1250,\n",
        "time,s1\n0,0\n30,12.5\n89.99999999,1250\n90,1251\n",
        "time,s1\n0,0\ntime,s1\n30,12.5\n90,1250\n10",
        "time,s1\n23:59:45,0\n00:00:15,12.5\n00:01:15,1250\n",
        "time,s1\n11:59:45 AM,0\n12:00:15 PM,12.5\n12:01:15 PM,1250\n",
        "time [mm:ss],s1\n0:00,0\n0:30,12.5\n1:30,1250\n",
        "No;Date;Time;s1\n1;01.02.2025;10:15:00,5;0\n2;01.02.2025;10:15:30,5;12,5\n3;01.02.2025;10:16:30,5;1250\n",
        "Timestamp,s1\n2024-02-29T23:59:45+01:00,0\n2024-03-01T00:00:15+01:00,12.5\n2024-02-29T23:01:15Z,1250\n",
        "Date/Time,s1\n01/02/2025 23:59:45,0\n02/02/2025 00:00:15,12.5\n02/02/2025 00:01:15,1250\n",
        "Date,s1\n01/02/25 23:59:45,0\n01/03/25 00:00:15,12.5\n01/03/25 00:01:15,1250\n",
        "Clock,Elapsed (s),s1\n10:15,0,0\n10:15,30,12.5\n10:16,90,1250\n",
        "time,s1\n1740000000.5,0\n1740000030.5,12.5\n1740000090.5,1250\n",
    ];
    for text in variants {
        assert_reads(text.as_bytes(), Hints::default(), [0.0, 30.0, 90.0]);
    }
    let wide: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = b"Pr\xfcfung bei 20 \xb0C\rtime,s1\r0,0\r30,12.5\r90,1250\r";
    for bytes in [&wide[..], latin] {
        assert_reads(bytes, Hints::default(), [0.0, 30.0, 90.0]);
    }
}

#[test]
fn the_run_starts_where_the_log_or_the_user_says() {
    let stopwatch = b"time,s1\n00:00:05,0\n00:00:35,12.5\n00:01:35,1250\n";
    assert_reads(stopwatch, Hints::default(), [5.0, 35.0, 95.0]);
    let clock =
        b"at,s1\n2025-03-01 10:15:00,0\n2025-03-01 10:15:30,12.5\n2025-03-01 10:16:30,1250\n";
    let counted = b"at,s1\n0,0\n30,12.5\n90,1250\n";
    for (text, start) in [(&clock[..], "10:15:20"), (clock, "20 s"), (counted, "20")] {
        let hints = Hints { time_column: Some("at"), start: Some(&start.into()), decimal: None };
        assert_reads(text, hints, [-20.0, 10.0, 70.0]);
    }
}

#[test]
fn what_is_wrong_or_ambiguous_gets_a_message() {
    let faults = [
        ("", "no readings"),
        ("time,s1\n", "no readings"),
        ("PK\u{3}\u{4}", "save the sheet as CSV"),
        ("0,1\n1,2\n", "no header"),
        ("sample,s1\n0,1\n1,2\n", "no time column"),
        ("time,s1\n0,1\n2,2\n1,3\n", "line 4, column \"time\": the times are out of order"),
        ("time,s1\n0,1\n0,2\n", "has two readings"),
        ("time,s1\n0,1\n,2\n2,3\n", "line 3: this row has readings, but no time"),
        ("time,s1\n0,1\n1x,2\n", "\"1x\" is not a time"),
        ("time,s1\n0,1\n1,OVER\n", "line 3, column \"s1\": \"OVER\" is not a number"),
        ("time,s1\n0,1\n1,1e999\n", "is not a number"),
        ("time,s1\n0,5,1,5\n1,0,2,5\n", "has 4 cells"),
        ("time;s1\n0;1,250\n1;2,500\n", "could be 1250 or 1.25"),
        ("time,s1\n1:00,1\n1:30,2\n", "could be minutes and seconds"),
        ("time,s1\n45000.5,1\n45000.6,2\n", "its zero is in doubt"),
        ("time,s1 [mV]\n0,1\n", "unknown unit \"mV\""),
        ("time,s1,s1\n0,1,2\n", "2 columns are called"),
        ("time,s11\n0,1\n", "did you mean \"s11\""),
    ];
    for (text, message) in faults {
        let error = pressures(text.as_bytes(), Hints::default()).expect_err(text).to_string();
        assert!(error.contains(message), "{text}\n{error}");
    }
    let hints = Hints { decimal: Some(DecimalMark::Comma), ..Hints::default() };
    assert_eq!(pressures(b"time;s1\n0;1,250\n", hints).unwrap(), [[0.0, 102_575.0]]);
}

#[test]
fn a_scale_gives_a_volume() {
    let log = Log::parse(b"time,pot [g]\n1,550\n", Path::new(""), Hints::default()).unwrap();
    let (column, heading) = log.column("pot").unwrap();
    let units = Units { density: Some(1100.0), ..GAUGE };
    assert_eq!(log.readings::<Volume>(column, heading, units).unwrap(), [[1.0, 5e-4]]);
    assert!(log.readings::<Volume>(column, heading, GAUGE).is_err());
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]
    #[test]
    fn any_text_gives_rising_times_or_an_error(rows in "([0-9]{1,3}[:.,;/ éT\"-]{0,2}\n?){0,12}") {
        if let Ok(readings) = pressures(format!("time,s1\n{rows}").as_bytes(), Hints::default()) {
            assert!(readings.is_sorted_by(|a, b| a[0] < b[0]));
        }
    }
}
