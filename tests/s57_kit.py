"""S-57 edition 3.1 records, written and read byte by byte, so that tests do not lean on the product's reader."""

import struct

UNIT, FIELD = b"\x1f", b"\x1e"
DEPARE, DRGARE, LNDARE, UNSARE, SOUNDG, BOYLAT, BCNSPP, NAVLNE, WRECKS = 42, 46, 71, 154, 129, 17, 9, 85, 159
OFSPLF, PILPNT, SLCONS, PONTON, PYLONS, MORFAC, OBSTRN, UWTROC, M_SDAT = 87, 90, 122, 95, 98, 84, 86, 153, 309
BCNLAT, DYKCON, GATCON, MARCUL, FSHFAC, PIPSOL, HULKES, CAUSWY = 7, 49, 61, 82, 55, 94, 65, 26
ATTRIBUTES = {"BOYSHP": 4, "CATNAV": 41, "COLOUR": 75, "DRVAL1": 87, "DRVAL2": 88, "OBJNAM": 116, "ORIENT": 117}
ATTRIBUTES |= {"VALSOU": 179, "WATLEV": 187, "EXPSOU": 93, "VERDAT": 185, "CATMOR": 40, "CATOBS": 42, "CATWRK": 71}
FIELDS = {
    "DSID": (
        "RCNM!RCID!EXPP!INTU!DSNM!EDTN!UPDN!UADT!ISDT!STED!PRSP!PSDN!PRED!PROF!AGEN!COMT",
        "b11,b14,2b11,3A,2A(8),R(4),b11,2A,b11,b12,A",
    ),
    "DSSI": ("DSTR!AALL!NALL!NOMR!NOCR!NOGR!NOLR!NOIN!NOCN!NOED!NOFA", "3b11,8b14"),
    "DSPM": ("RCNM!RCID!HDAT!VDAT!SDAT!CSCL!DUNI!HUNI!PUNI!COUN!COMF!SOMF!COMT", "b11,b14,3b11,b14,4b11,2b14,A"),
    "VRID": ("RCNM!RCID!RVER!RUIN", "b11,b14,b12,b11"),
    "VRPT": ("*NAME!ORNT!USAG!TOPI!MASK", "B(40),4b11"),
    "SG2D": ("*YCOO!XCOO", "2b24"),
    "SG3D": ("*YCOO!XCOO!VE3D", "3b24"),
    "FRID": ("RCNM!RCID!PRIM!GRUP!OBJL!RVER!RUIN", "b11,b14,2b11,2b12,b11"),
    "FOID": ("AGEN!FIDN!FIDS", "b12,b14,b12"),
    "ATTF": ("*ATTL!ATVL", "b12,A"),
    "FSPT": ("*NAME!ORNT!USAG!MASK", "B(40),3b11"),
}


def box(west, south, east, north):
    return [(west, south), (west, north), (east, north), (east, south), (west, south)]


def records(path):
    """Each data record, as its fields' bytes by tag."""
    data, at = path.read_bytes(), 0
    while at < len(data):
        record = data[at : at + int(data[at : at + 5])]
        start, size, place = int(record[12:17]), int(record[20:21]), int(record[21:22])
        entries = (record[k : k + 4 + size + place] for k in range(24, start - 1, 4 + size + place))
        if at:
            yield {e[:4].decode(): record[start + int(e[4 + size :]) :][: int(e[4 : 4 + size]) - 1] for e in entries}
        at += len(record)


def attributes(record):
    field, found = record.get("ATTF", b""), {}
    while field:
        code, (value, _, field) = int.from_bytes(field[:2], "little"), field[2:].partition(UNIT)
        found[code] = value.decode("latin-1")
    return {name: found[code] for name, code in ATTRIBUTES.items() if code in found}


def _record(fields, leader=" D     {:05d}   5504"):
    directory, body = b"", b""
    for tag, content in fields:
        directory += f"{tag}{len(content) + 1:05d}{len(body):05d}".encode()
        body += content + FIELD
    start = 25 + len(directory)
    return f"{start + len(body):05d}{leader.format(start)}".encode() + directory + FIELD + body


def _attribute_field(values):
    return "ATTF", b"".join(struct.pack("<H", ATTRIBUTES[k]) + str(v).encode() + UNIT for k, v in values.items())


def _write(path, rows, edition, update):
    def described(tag, controls, *parts):
        return tag, controls.encode() + UNIT.join(part.encode() for part in parts)

    tree = "".join(f"0001{tag}" for tag in FIELDS)
    header = [described("0000", "0000;&   ", "", tree), described("0001", "0500;&   ", "ID", "", "(b12)")]
    for tag, (names, formats) in FIELDS.items():
        header.append(described(tag, "2600;&   " if names[0] == "*" else "1600;&   ", tag, names, f"({formats})"))
    identity = struct.pack("<BIBB", 10, 1, 1 + bool(update), 5) + f"{path.name}\x1f{edition}\x1f{update}\x1f".encode()
    identity += b"202401012024010103.1\x01\x1f2.0\x1f" + struct.pack("<BH", 1 + bool(update), 550) + UNIT
    rows = [[("DSID", identity), ("DSSI", struct.pack("<3B8I", 2, 1, 1, *[0] * 8))], *rows]
    body = [_record([("0001", struct.pack("<H", n)), *row]) for n, row in enumerate(rows, 1)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_record(header, "3LE1 09{:05d} ! 5504") + b"".join(body))
    return path


def write_cell(path, features, scale=10_000, unit=1, datum=2):
    """Each feature is (class, points, attributes): one point, soundings, a line, or a closed ring."""
    vectors, objects = [], []

    def vector(kind, points, *more):
        name = struct.pack("<BI", kind, len(vectors) + 1)
        numbers = [round(v) for x, y, *z in points for v in (y * 1e7, x * 1e7, *(10 * each for each in z))]
        place = [(f"SG{len(points[0])}D", struct.pack(f"<{len(numbers)}i", *numbers))] if points else []
        vectors.append([("VRID", name + struct.pack("<HB", 1, 1)), *more, *place])
        return name

    for n, (code, points, values) in enumerate(features, 1):
        if code == SOUNDG or len(points) == 1:
            primitive, name = 1, vector(110, points)
        else:
            primitive, first = 2 + (points[0] == points[-1]), vector(120, points[:1])
            last = first if primitive == 3 else vector(120, points[-1:])
            name = vector(130, points[1:-1], ("VRPT", first + b"\xff\xff\x01\xff" + last + b"\xff\xff\x02\xff"))
        row = [("FRID", struct.pack("<BIBBHHB", 100, n, primitive, 2, code, 1, 1))]
        row.append(("FOID", struct.pack("<HIH", 550, n, 1)))
        if values:
            row.append(_attribute_field(values))
        objects.append([*row, ("FSPT", name + b"\x01\x01\xff")])
    parameters = struct.pack("<BI3BI4B2I", 20, 1, datum, 17, 23, scale, unit, 1, 1, 1, 10**7, 10) + UNIT
    return _write(path, [[("DSPM", parameters)], *vectors, *objects], 1, 0)


def write_update(path, feature, code, edition=1, **values):
    """Change attributes of an area, which every earlier update changed too. Features count from 1."""
    number = int(path.suffix[1:])
    row = [("FRID", struct.pack("<BIBBHHB", 100, feature, 3, 2, code, number + 1, 3)), _attribute_field(values)]
    return _write(path, [row], edition, number)
