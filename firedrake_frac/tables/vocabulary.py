"""The words of headings, in the languages of testing machines. Accents and letter case do not count."""

import re
import unicodedata

_WORDS = {
    # What a column holds. Within deformations, and within loads, the unit has the last word.
    "time": "time t zeit temps tiempo tempo tijd tid czas cas zaman sure saat aika время 時間 时间 시간",
    "stretch": "stretch lambda lam λ streckung",
    "strain": """strain eps epsilon ε dehnung stauchung töjning myötymä gerinim gerinimi
        ひずみ 歪み 歪 应变 應變 伸长率 변형률 변형율 연신율""",
    "deformation": "deformation deform deformacion deformacao deformazione odksztalcenie venymä деформация",
    "displacement": """displacement disp displ u extension exten elongation travel distance deflection lvdt weg
        verformung verschiebung verlangerung langenanderung deplacement allongement desplazamiento alargamiento
        elongacion deslocamento alongamento extensao spostamento allungamento estensione verplaatsing przemieszczenie
        wydluzenie uzama siirtymä förskjutning förlängning перемещение удлинение
        変位 伸び 位移 变形 變形 伸长 변위 신율""",
    "gap": "gap h length height size separation spalt messspalt entrefer зазор ギャップ 间隙",
    "stress": """stress pk1 p11 sigma σ spannung contrainte esfuerzo tensao sforzo tensione spanning naprezenie gerilme
        gerilmesi jännitys напряжение 応力 应力 應力 응력""",
    "force": """force load f kraft kräfte last charge fuerza carga forca forza carico kracht sila obciazenie kuvvet yuk
        fn voima kuorma нагрузка сила усилие 試験力 荷重 载荷 負荷 负荷 力 하중 힘""",
    # Where a deformation was measured. Alone, these name a displacement.
    "crosshead": """crosshead xhead stroke position pos actuator machine grip ram piston traverse traversa travessa
        cruceta verfahrweg carrera course corsa posicion posicao posizione ход траверсы положение
        ストローク 行程 横梁 位置 스트로크""",
    "extensometer": """extensometer extensometre extensometro estensimetro ext extenso video ave dic laser optical
        aufnehmer экстензометр 伸び計 引伸计 신율계""",
    "compression": """compression compressive compress druck compresion compressao compressione sciskanie сжатие
        сжатии сжатия sciskaniu anvil compr puristus tryck basma 圧縮 压缩 壓縮 압축""",
    "tension": """tension tensile zug traction tract traccion tracao trazione rozciaganie rozciaganiu растяжение
        растяжении растяжения tens veto çekme 引張 拉伸 인장""",
    "true": """true cauchy log logarithmic hencky wahre wahr vraie reelle real verdadera verdadero verdadeira vera vero
        истинная истинное 真 진""",
    "nominal": "nominal nom nominale nominelle 公称 标称",
    "specimen": "specimen sample spec probe eprouvette probeta amostra provino образец 試験片 试样 시편",
    "unit": "unit units einheit unite unites unidad unidades 単位 单位",
    # A column with one of these is something else: a strain rate is no strain, nor a peak force a force.
    "other": """rate speed velocity acceleration frequency modulus stiffness compliance energy work area width thickness
        diameter transverse transversal transversale trans lateral radial hoop poisson volumetric shear torque torsion
        angle angular oscillation amplitude dynamic storage loss plastic viscous residual temperature temp humidity
        pressure count cycle cycles index command cmd setpoint target demand error err limit offset initial final
        max maximum min minimum peak valley at break yield strength std stdev sd dev deviation uncertainty fit fitted
        model predicted date flexure flexural bending tenacity
        geschwindigkeit modul quer breite breitenanderung dicke soll sollwert bruch datum arbeit temperatur feuchte
        vitesse module largeur epaisseur consigne rupture velocidad velocidade velocita modulo ancho espesor largura
        maxima maximo maximale rotura temperatura скорость модуль поперечная ширина толщина максимум температура
        速度 速率 弾性率 模量 幅 宽度 厚度 横向 最大 破断 断裂 温度 속도 최대 온도""",
    "filler": """engineering eng engg technical technische axial normal longitudinal langs uniaxial ratio test total
        elapsed running run step applied measured standard first piola kirchhoff in of from preload ch channel cell
        gauge gage static absolute absolut abs relative corrected current raw value mean average avg no
        pruf lauf wert essai d de du la a por di da ensayo ensaio при 試験 试验 工程 轴向 值""",
}
# Beside a column named in these words alone, a Position or a Ch 2 Load is a remark in a load program.
_PLAIN = """time t zeit temps tiempo displacement disp u extension elongation travel stroke weg force load f kraft
    nominal nom engineering eng engg technical tensile axial test total elapsed applied measured standard crosshead
    grip in"""
PLAIN_WORDS = frozenset(_PLAIN.split())
_SHORT_FOR_COMPRESSIVE = re.compile(r"(?<![a-z])comp(?=[. _]+(strain|stress|load|force|ext|disp))", re.IGNORECASE)
_CAMEL = re.compile(r"(?<=[a-z]{3})(?<!in)(?=[A-Z][a-z]{2})|(?<=\b[XYZ])(?=[A-Z][a-z]{2})")
_LETTERS = re.compile(r"pk1|p11|[^\W\d_]+|\d+")
_PLURAL_ENDINGS = ("s", "es", "en")
_OTHER_TESTS = {
    "simple shear": r"(?<!pure)(?<!pure[-_ ])shear|scher|schub|cisaill|cizall|cisalh|сдвиг|せん断|剪切|전단"
    r"|(?<![^\W\d_])(gamma|γ|tau|τ)(xy|yx)?(?![^\W\d_])",
    "bending": r"flexur|bending|biege|flexion|曲げ|弯曲",
    "torsion": r"torsion|torque|drehmoment",
}
NOT_FITTED = "is of {}, which cannot be fitted; give curves of tension, compression, pure shear or equibiaxial tension"
_FIRST_IDEOGRAPH = "\u3040"  # from here on, scripts are written without spaces


def _fold(text: str) -> str:
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).lower()).replace("ł", "l")
    return unicodedata.normalize("NFC", bare)


MEANINGS = {_fold(word): meaning for meaning, words in _WORDS.items() for word in words.split()}
_PARTS = sorted((word for word in MEANINGS if len(word) > 2 or word >= _FIRST_IDEOGRAPH), key=len, reverse=True)
_PART = re.compile(f"({'|'.join(_PARTS)})")


def words_in(text: str) -> list[str]:
    """Compounds are taken apart: Traversenweg, AxialForce, 圧縮応力."""
    text = _SHORT_FOR_COMPRESSIVE.sub("compressive", _CAMEL.sub(" ", text))
    return [part for word in _LETTERS.findall(_fold(text)) for part in _parts(word)]


def _parts(word: str) -> list[str]:
    if word in MEANINGS:
        return [word]
    for singular in map(word.removesuffix, _PLURAL_ENDINGS):
        if len(singular) > 3 and singular in MEANINGS:
            return [singular]
    pieces = _PART.split(word)
    if max(word) >= _FIRST_IDEOGRAPH:
        return [piece for piece in pieces if piece]
    is_compound = len(pieces) > 3 and not pieces[0] and set(pieces[::2]) <= {"", "s", "n"}
    return pieces[1::2] if is_compound else [word]


def other_test_in(heading: str) -> str | None:
    """The kind of test that a heading names, if it is one that is no stretch along an axis."""
    return next((kind for kind, pattern in _OTHER_TESTS.items() if re.search(pattern, heading, re.IGNORECASE)), None)


def sense_of(text: str) -> str | None:
    """Tension or compression, if the text names just one. How a rubber was moulded says nothing of its test."""
    words = words_in(re.sub(r"(?i)compression[-_ ]*mou?ld", "", text))
    senses = {"compression" if word == "stauchung" else MEANINGS.get(word) for word in words}
    senses &= {"tension", "compression"}
    return senses.pop() if len(senses) == 1 else None
