"""A made-up town of a few streets on the equator, where a step of 0.01 degrees is the same both ways."""

STEP_KM = 1.1119508

#  4 <--- 5 <--- 6        The top street is one-way, westwards.
#  |      :      |        2-5 is private, and 7-8 joins nothing.
#  1 ---- 2 ---- 3     7 - 8
NODES = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (0, 1), 5: (1, 1), 6: (2, 1), 7: (2.5, 0), 8: (3, 0)}
WAYS = [
    ([1, 2, 3], {"highway": "primary", "maxspeed": "60"}),
    ([3, 6], {"highway": "residential", "maxspeed": "30"}),
    ([6, 5, 4], {"highway": "residential", "maxspeed": "30", "oneway": "yes"}),
    ([4, 1], {"highway": "residential", "maxspeed": "30"}),
    ([2, 5], {"highway": "service", "access": "private"}),
    ([7, 8], {"highway": "residential"}),
]


def extract(ways=WAYS, nodes=NODES, node_tags=None):
    def tags(pairs):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())

    lines = [
        f'<node id="{key}" lon="{east / 100}" lat="{north / 100}">{tags((node_tags or {}).get(key, {}))}</node>'
        for key, (east, north) in nodes.items()
    ]
    for number, (members, pairs) in enumerate(ways, start=1):
        references = "".join(f'<nd ref="{member}"/>' for member in members)
        lines.append(f'<way id="{number}">{references}{tags(pairs)}</way>')
    return '<osm version="0.6">' + "\n".join(lines) + "</osm>"


def places(**points):
    return "id,lon,lat\n" + "".join(f"{name},{east / 100},{north / 100}\n" for name, (east, north) in points.items())
