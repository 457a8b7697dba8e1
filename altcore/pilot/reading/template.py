"""A small pilot for users to overwrite with their own."""

_TEMPLATE = """\
Temperature (°C),Time (h),Status,Count
85,2150,Failed,1
85,2840,Failed,1
85,3000,Survived,8
105,790,Failed,1
105,1320,Failed,1
105,1760,Failed,2
105,2000,Survived,3
125,210,Failed,1
125,365,Failed,1
125,540,Failed,1
125,820,Failed,1
"""


def template_csv() -> bytes:
    # Without the byte-order mark, Excel garbles the degree sign.
    return _TEMPLATE.replace("\n", "\r\n").encode("utf-8-sig")
