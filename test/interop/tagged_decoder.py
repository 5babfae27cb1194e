"""A decoder of the tagged format, which follows docs/formats/tagged.md and shares nothing with the kernels.

Reads one document a line in hexadecimal, and prints each as typed JSON. The argument is the dictionaries, in JSON.
It recurses, and trusts its input further than a decoder in production should.
"""
import base64
import datetime
import json
import struct
import sys
import zlib

MASK = 2**64 - 1
ARRAYS = "Int8 Uint8Clamped Int16 Uint16 Int32 Uint32 BigInt64 BigUint64 Float32 Float64".split()
LANGUAGES = {1: "python", 2: "php"}
ERRORS = ["", "Eval", "Range", "Reference", "Syntax", "Type", "URI"]


def b64(data):
    return base64.b64encode(data).decode()


def signed64(number):
    return ((number + 2**63) & MASK) - 2**63


def pairs(items):
    return [items[at : at + 2] for at in range(0, len(items), 2)]


def double(bits, **more):
    value = struct.unpack("<d", struct.pack("<Q", bits & MASK))[0]
    return {"$float": f"NaN:{bits & MASK:x}" if value != value else repr(value).replace("inf", "Infinity"), **more}


def single(bits):
    value = struct.unpack("<f", struct.pack("<I", bits))[0]
    return {"$float": repr(value).replace("inf", "Infinity"), "$as": "float32"}


def scaled(digits, scale):
    return {"$float": repr(float(digits) / float(10**scale))}


def time(seconds, nanoseconds, offset):
    # The calendar repeats every 400 years, and Python's has only 9,999.
    eras, rest = divmod(seconds + (offset or 0), 146097 * 86400)
    local = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=rest)
    year = local.year + 400 * eras
    zone = "Z"
    if offset is not None:
        zone = f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}:{abs(offset) % 60:02}"
    return {"$time": f"{'-' * (year < 0)}{abs(year):04}{local:-%m-%dT%H:%M:%S}.{nanoseconds:09}{zone}"}


def container(kind, items, byte=0):
    if kind == "map":
        return {"$map": pairs(items)}
    if kind >= 64:
        return {**container(kind % 64, items), "$language": LANGUAGES[kind // 64]}
    if kind == 30:
        return {"$tuple": items}
    if kind in (31, 32):
        return {"$set": items, **({"$as": "frozen"} if kind == 32 else {})}
    if kind == 33:
        return {"$map": pairs(items), "$as": "Map"}
    if kind == 34:
        return {"$regexp": items[0], "$flags": byte}
    if kind == 35:
        flags = "".join(letter for bit, letter in enumerate("dgimsuvy") if byte >> bit & 1)
        return {"$regexp": items[0], "$flags": flags, "$as": "JavaScript"}
    if kind == 36:
        return {"$tag": items[0], "$value": items[1]}
    if kind <= 43:
        return {"$error": items[0], "$as": ERRORS[kind - 37] + "Error", "$fields": pairs(items[1:])}
    if kind <= 45:
        return {"$class" if kind == 44 else "$struct": items[0], "$fields": pairs(items[1:])}
    if kind == 49:
        return {"$value": items[0], "$variables": {"$fields": pairs(items[1:])}}
    first, second = items
    if kind == 53:
        return {"$value": first, "$spelling": f"{byte}:{second['$bytes']}"}
    return {
        46: {"$class": first, "$value": second},
        47: {"$class": first, "$value": second, "$as": "data"},
        48: {"$class": first, "$dump": second},
        50: {"$extended": [first], "$value": second},
        51: {"$subclass": first, "$value": second},
        52: {"$value": first, "$default": second},
    }[kind]


class Decoder:
    def __init__(self, data):
        self.data, self.at = data, 0
        self.runs, self.shapes, self.anchors = [], [], 0
        self.recent_runs, self.recent_shapes, self.recent_integers = list(range(8)), list(range(32)), [0] * 256

    def take(self, count):
        self.at += count
        assert self.at <= len(self.data)
        return self.data[self.at - count : self.at]

    def fixed(self, count=1):
        return int.from_bytes(self.take(count), "little")

    def varint(self):
        byte = self.fixed()
        return byte if byte < 0x80 else byte - 0x80 + (self.varint() << 7)

    def signed(self):
        number = self.varint()
        return -(number + 1) // 2 if number & 1 else number // 2

    def document(self, dictionaries):
        assert self.take(2) == b"\xc1\x7e"
        flags = self.fixed()
        assert flags & ~3 == 0x10
        end = self.fixed(4) + self.at if flags & 1 else None
        if flags & 2:
            self.runs = [word.encode() for word in dictionaries[self.take(self.varint()).decode()]]
            assert self.fixed(4) == zlib.crc32(b"".join(struct.pack("<I", len(run)) + run for run in self.runs))
        value = self.item()
        if flags & 1:
            assert self.at == end and self.fixed(4) == zlib.crc32(self.data[:end])
        assert self.at == len(self.data)
        return value

    def new_run(self, length):
        run = self.take(length)
        if run:
            self.runs.append(run)
        return run

    def run(self, tag=None):
        tag = self.fixed() if tag is None else tag
        if 0x40 <= tag <= 0x67:
            return self.new_run(tag - 0x40)
        if tag in (0xDD, 0xDE):
            return self.new_run(40 + self.fixed() if tag == 0xDD else self.varint())
        if 0x68 <= tag <= 0x6F:
            number = self.recent_runs[tag - 0x68]
        elif tag == 0xDF:
            number = 1024 + self.varint()
        else:
            assert 0xE0 <= tag <= 0xE3
            number = 256 * (tag - 0xE0) + self.fixed()
        self.recent_runs[number % 8] = number
        return self.runs[number]

    def shape(self, tag):
        if tag in (0xEA, 0xEB):
            self.shapes.append((self.fixed() if tag == 0xEB else "map", self.items(self.varint())))
            number = len(self.shapes) - 1
        else:
            number = self.varint() if tag == 0xEC else self.recent_shapes[tag - 0x80]
        self.recent_shapes[number % 32] = number
        return number

    def record(self, number):
        kind, keys = self.shapes[number]
        names = 0 if kind in ("map", 33) else 1
        return container(kind, keys[:names] + [part for key in keys[names:] for part in (key, self.item())])

    def cells(self, ranges, rows):
        bits = self.fixed((rows * sum(width for width, _ in ranges) + 7) // 8)
        for width, base in ranges * rows:
            yield signed64(base + (bits & (1 << width) - 1))
            bits >>= width

    def number_pack(self, count):
        width = self.fixed()
        columns = [(self.fixed(), (self.fixed(), self.signed())) for _ in range(width or 1)]
        cells = self.cells([column[1] for column in columns], count)
        values = [
            scaled(cell, kind - 32) if kind >= 32 else [int, bool, double, single][kind](cell)
            for cell, (kind, _) in zip(cells, columns * count)
        ]
        return [values[row * width : row * width + width] for row in range(count)] if width else values

    def items(self, count):
        items = []
        while len(items) < count:
            tag = self.fixed()
            if tag == 0xF4:
                items += self.number_pack(self.fixed() + 1)
            elif tag == 0xF5:
                strings = self.fixed() + 1
                lengths = list(self.cells([(self.fixed(), self.signed())], strings))
                items += [self.new_run(length).decode() for length in lengths]
            elif tag == 0xF7:
                records, number = self.fixed() + 1, self.shape(self.fixed())
                items += [self.record(number) for _ in range(records)]
            else:
                items.append(self.item(tag))
        assert len(items) == count
        return items

    def integer(self, tag):
        if tag <= 0xC3:
            return tag - 0xC0 if tag < 0xC0 else 64 + 256 * (tag - 0xC0) + self.fixed()
        if tag == 0xC4:
            return self.recent_integers[self.fixed()]
        number = self.fixed(tag - 0xC3) if tag <= 0xCB else -1 - self.fixed(tag - 0xCB)
        if number < 2**63:
            self.recent_integers[(number * 0x9E3779B97F4A7C15 & MASK) >> 56] = number
        return number

    def item(self, tag=None):
        tag = self.fixed() if tag is None else tag
        if tag <= 0x3F:
            return tag
        if tag <= 0x6F or 0xDD <= tag <= 0xE3:
            return self.run(tag).decode()
        if tag <= 0x7F or tag == 0xE7:
            return self.items(self.varint() if tag == 0xE7 else tag - 0x70)
        if tag <= 0x9F or 0xEA <= tag <= 0xEC:
            return self.record(self.shape(tag))
        if tag <= 0xD3:
            return self.integer(tag)
        if tag <= 0xD8:
            scale = self.fixed() if tag == 0xD8 else tag - 0xD4
            return scaled(self.signed(), scale)
        if tag == 0xF1:
            self.anchors += 1
            return {"$id": self.anchors - 1, "$value": self.item()}
        return {
            0xD9: lambda: 0.0,
            0xDA: lambda: 1.0,
            0xDB: lambda: double(self.fixed(8)),
            0xDC: lambda: single(self.fixed(4)),
            0xE4: lambda: None,
            0xE5: lambda: False,
            0xE6: lambda: True,
            0xE8: lambda: container("map", self.items(2 * self.varint())),
            0xE9: lambda: {},
            0xED: lambda: {"$symbol": self.run().decode()},
            0xEE: lambda: {"$ascii": self.run().decode("ascii")},
            0xEF: lambda: {"$bytes": b64(self.run())},
            0xF0: lambda: {"$bytes": b64(self.run()), "$encoding": None},
            0xF2: lambda: {"$unlinked": True, "$value": self.item()},
            0xF3: lambda: {"$ref": self.varint()},
            0xF6: lambda: self.typed(self.fixed()),
        }[tag]()

    def typed(self, kind):
        if kind >= 64:
            return {**self.typed(kind % 64), "$language": LANGUAGES[kind // 64]}
        if kind <= 1:
            return {"$simple": self.fixed()} if kind else {"$undefined": True}
        if kind <= 3:
            offset = self.signed() if kind == 3 else None
            return time(self.signed(), self.varint(), offset)
        if kind <= 6:
            return {"$integer": self.item(), "$as": ["BigInt", "Long", "UnsignedLong"][kind - 4]}
        if kind <= 8:
            return double(self.fixed(8), **{"$as": "float32" if kind == 7 else "float16"})
        if kind <= 10:
            return {"$encoding": self.run().decode(), "$bytes" if kind == 9 else "$symbolBytes": b64(self.run())}
        if kind <= 14:
            return {["$integer", "$date", "$decimal", "$rational"][kind - 11]: self.run().decode()}
        if kind == 15:
            return {"$ext": (self.fixed() ^ 0x80) - 0x80, "$bytes": b64(self.run())}
        if kind == 16:
            return {"$ethereum": "0x" + self.run().hex()}
        if kind <= 19:
            return {"$constant": None, "$bytes": b64(self.run()), **[{}, {"$as": "module"}, {"$as": "either"}][kind - 17]}
        if kind <= 29:
            return {"$typedArray": b64(self.run()), "$as": ARRAYS[kind - 20] + "Array"}
        byte = self.fixed() if kind in (34, 35, 53) else 0
        return container(kind, self.items(self.varint() * (2 if kind == 33 else 1)), byte)


if __name__ == "__main__":
    known = json.loads(sys.argv[1])
    for line in sys.stdin:
        print(json.dumps(Decoder(bytes.fromhex(line)).document(known)))
