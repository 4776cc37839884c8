"""One made-up cast, laid out as each maker's files are.

It was taken on 6 May 2024 at 12:30, a date that can be read the wrong way round. In the standard ocean, 1.008, 5.041
and 10.082 decibars are 1, 5 and 10 m.
"""

from datetime import UTC, datetime

TAKEN = datetime(2024, 5, 6, 12, 30, tzinfo=UTC).timestamp()
DEPTHS = [1, 5, 10]
PRESSURES = [1.008, 5.041, 10.082]
VELOCITIES = [1500.25, 1495.5, 1490.75]
TEMPERATURES = [13.4, 12.1, 10.7]


def rows(layout):
    """The readings, with `d`, `p`, `v` and `t` for the values, and `s` for the seconds."""
    readings = zip(DEPTHS, PRESSURES, VELOCITIES, TEMPERATURES, range(3), strict=True)
    return "".join(layout.format(d=d, p=p, v=v, t=t, s=s) + "\n" for d, p, v, t, s in readings)


_AML_HEADER = "[cast header]\nDate=2024-05-06\nTime=12:29:58\n[Slot 1]\nSensorName=SV.X SN 1234 01/14/19\n\n[data]\n"
_MIDAS_HEADER = (
    "Previous File Location :\t1024\nGain :\t1000;0;0;1500;\nTare Setting :\t10.120\n"
    "Tare Time Stamp :\t01/02/2023 09:00:00\nTime Stamp :\t06/05/2024 12:30:00\n"
)
_SIPPICAN_HEADER = (
    "// EXPORT DATA FILE\nDate of Launch:  05/06/2024\nTime of Launch:  12:30:00\nTerminal Depth :  1500 m\n"
)
_MVP_STATISTICS = "\n 1.008, 1.000, 1490.750\n 10.082, 10.000, 1500.250\n 5.377, 5.333, 1495.500\n 3.7, 3.6, 3.878\n\n"

CASTS = {
    "AML": "[Header]\nDate=2024-05-06\n[SensorData]\n2,SV.X2,1234,SV,m/s,2001-01-01,08:00:00,0.004,1375,1625\n"
    "[MeasurementMetadata]\nColumns=Date,Time,Pressure,SV,TempSVT\nUnits=yyyy-mm-dd,hh:mm:ss.ss,dBar,m/s,C\n\n"
    "[MeasurementData]\n" + rows("2024-05-06,12:30:0{s}.00,{p},{v},{t}"),
    "AML SeaCast": _AML_HEADER
    + "Date,Time,SV (m/s),Depth (m),Battery (V),\n"
    + rows("2024-05-06,12:30:0{s}.00,{v},{d},007.30,"),
    "AML with no titles": _AML_HEADER + rows("2024-05-06,12:30:0{s}.00,{v},{p:08.3f},007.60"),
    "CARIS": "[SVP_VERSION_2]\na.svp\nSection 2024-127 12:30:00 50:00:00 1:00:00\n" + rows("{d} {v}"),
    "CastAway": "% Cast time (UTC),2024-05-06 12:30:00\n% Cast time (local),2024-05-06 08:30:00\n"
    "% Pressure calibration date,2021-06-01\n% \n"
    "Pressure (Decibar),Depth (Meter),Temperature (Celsius),Sound velocity (Meters per Second)\n"
    + rows("{p},{d},{t},{v}"),
    "Digibar S": rows("5-6-24, 12:30:{s}, {v}, {d:.2f}, {t}, 4.29"),
    "Digibar Pro": '"CALC,DB1,05/06/24,1,Meters"\nDATE:24127 TIME:1230\nDEPTH OFFSET (M):0\n'
    "DEPTH (M) VELOCITY (M/S) TEMP (C)\n" + rows("{d:.1f} {v} {t}"),
    "HYPACK": "FTP NEW 3 50.0 1.0 12:30 05/06/2024\n" + rows("{d:.1f} {v}"),
    "Kongsberg": "( SoundVelocity 1.0 0 202405061230 50 1 -1 0 0 probe P 3 )\n" + rows("{d:.2f} {v}"),
    "Kongsberg datagram": "$MVS12,00001,0003,123000,06,05,2024,"
    + rows("{d:.2f},{v},{t},35.0,")
    + "5000.00,N,00100.00,E,0.0,probe*00\\\n",
    "MB-System": "## MB-SVP 2024/05/06 12:30:00.000000 1.0 50.0\n## Run on Tue Jun  4 10:00:00 2024\n"
    + rows("{d} {v}"),
    "MVP": "Bottom Depth (m): 13.0\nTime (hh|mm|ss.s): 12:30:00.0\nDate (dd/mm/yyyy): 06/05/2024\n"
    "BOT F1: $INZDA,123000.0,06,05,2024,,\n<END_OF_HEADER>\n\n Press, Depth, SV\n dbar, m, m/s\n"
    + _MVP_STATISTICS
    + rows(" {p}, {d:.2f}, {v}"),
    "Sea-Bird": "* Sea-Bird SBE19plus Data File:\n* System UpLoad Time = May 07 2024 08:00:00\n"
    "* temperature:  14-oct-21\n* cast   3 06 May 2024 12:30:00 samples 1 to 3\n"
    "# name 0 = prdM: Pressure, Strain Gauge [db]\n# name 1 = tv290C: Temperature [ITS-90, deg C]\n"
    "# name 2 = svCM: Sound Velocity [Chen-Millero, m/s]\n# name 3 = flag: flag\n"
    "# start_time = May 07 2024 08:00:00 [System UpLoad Time]\n*END*\n" + rows("   {p}   {t}   {v} 0.000e+00"),
    "Sippican": _SIPPICAN_HEADER
    + "Field1 :  Time (sec)\nField2 :  Depth (m)\nField3 :  Sound Velocity (m/s)\n// Data\n"
    + rows("{s}.5\t{d}\t{v}"),
    "Sippican, older": _SIPPICAN_HEADER
    + "Depth (m) - Temperature (°C) - Sound Velocity (m/s)\n"
    + rows("{d}\t{t}\t{v}"),
    "Valeport MIDAS": _MIDAS_HEADER
    + "Date / Time\tSOUND VELOCITY;M/SEC\tPRESSURE;M\tTEMPERATURE;C\t\n"
    + rows("06/05/2024 12:30:0{s}\t{v}\t{d}\t{t}\t"),
    "Valeport MIDAS, units one off": _MIDAS_HEADER
    + "Date / Time\tSOUND VELOCITY;DBAR\tPRESSURE;C\tTEMPERATURE;\t\n"
    + rows("06/05/2024 12:30:0{s}.000\t{v}\t{p}\t{t}\t"),
    "Valeport miniSVP": "Now: 06/05/2024 12:30:00\nCalibrated: 04/01/2020\nTare: 10.154\nPressure units: dBar\n"
    + rows("{p:06.3f}\t{t}\t{v}"),
    "Valeport SWiFT": "[HEADER]\nPressureTareSubtracted=1\nAverageSosMps=1495.5\n\n[DATA]\n"
    "Date/Time\tPressure\tDepth\tSound Velocity\t\n\tdBar\tm\tMs-1\n"
    + rows("2024/05/06 12:30:0{s}.000\t{p}\t{d}\t{v}"),
    "Valeport, saved in America": "[Header]\nPressure_Tare=10.1\nTime_Stamp=2024/05/06 12:30:00.000\n\n[Data]\n"
    "Date/Time\tDepth\tSound Velocity\n\tm\tm/s\n" + rows("05/06/2024 12:30:0{s}.000\t{d}\t{v}"),
    "Idronaut": "Cast start time: 06/05/2024 12:30:00\n\nPres\tTemp\tSound Vel\n" + rows("{p}\t{t}\t{v}"),
    "SAIV": "From file: a.sd2\tInstrument no.:\t1\nSer\tMeas\tTemp\tS. vel.\tPress\tDate\tTime\n"
    + rows("1\t{s}\t{t}\t{v}\t{p}\t06/05/2024\t12:30:0{s}"),
    "Sonardyne": "A harbour\n06/05/2024\n12:30:00\nA probe\nA remark\n" + rows("{d:.2f}\t{v}\t35.00\t{t}"),
    "UNB": "2 # version\n2024 127 12:30:00 # observed\n0 0 00:00:00 # logged\n50.0 1.0 # place\n3 # readings\n"
    + rows("{s} {d:.3f} {v} {t} 35.000 0.0 0"),
    "Leidos ISS": "00000000 5000.0N 00100.0E 0 123000 24127 0\n" + rows("{d:.1f} {v}"),
    "a dated note": "## DATE:2024-05-06T12:30:00\tLATITUDE:50.0\n" + rows("{d}\t{v}"),
    "a zone in the title": "Time (UTC+10),depth,sv\n" + rows("2024-05-06 22:30:0{s},{d},{v}"),
}
