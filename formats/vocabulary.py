"""The words of which headers and titles are made, by what they mean.

In English, Chinese, German, French, Spanish, Italian, Portuguese, Dutch, Russian, Japanese and
Korean. A header is known if it consists of these words alone, in any order.
"""

import unicodedata

_WORDS = {
    "position": "position pos chainage mileage location kilometrage kilometerpost kilometrepost "
    "kmpost kp pk milepost stationing 里程 位置 公里标 公里標 里程标 里程標 桩号 变坡点 坐标 "
    "kilometrierung streckenkilometer lage pointkilométrique abscisse posición "
    "puntokilométrico progresiva progressiva posizione posição positie kilometrering "
    "положение координата пикетаж キロ程 위치 키로정",
    "distance": "distance dist offset 距离 距離 entfernung distancia distanza afstand "
    "расстояние 거리",
    "start": "start starting from begin beginning entry entrance before back 起点 起點 起始 始点 "
    "始點 开始 始端 起 进口 入口 断电标 前 von anfang beginn début origine inicio inicial desde "
    "inizio van начало начала от 開始 시점 시작",
    "end": "end ending to until finish exit after ahead 终点 終點 终止 结束 终端 末端 截止 止 "
    "合电标 出口 后 bis ende fin final hasta fine fim tot eind einde конец конца до 終点 終了 종점 "
    "끝",
    "centre": "centre center middle mid midpoint 中心 中点 mitte milieu centro midden ось 중심",
    "length": "length len 长度 長度 全长 长 länge longueur longitud lunghezza comprimento extensão "
    "lengte длина 延長 長さ 길이 연장",
    "speed": "speed limit velocity vmax vlimit restriction psr 限速 速度 限制 geschwindigkeit "
    "geschwindigkeiten vzg vitesse limite limitation velocidad velocidades velocità velocidade "
    "snelheid скорость скорости ограничение ограничения 制限 속도 제한",
    "gradient": "gradient grade slope incline inclination resistance 坡度 坡率 纵坡 steigung "
    "steigungen neigung neigungen gradiente pente déclivité pendiente pendenza pendenze "
    "inclinação helling уклон уклоны 勾配 こう配 구배 기울기",
    "ramp": "ramp 坡道 坡段 坡 纵断面 rampe rampa rasante livelletta livellette",
    "radius": "radius radii 半径 半徑 halbmesser rayon radio raggio raio straal радиус 반경",
    "curve": "curve curvature 曲线 曲線 曲率 弯道 bogen kurve kurven krümmung courbe curva boog "
    "кривая кривой кривые 곡선",
    "station": "station stop stopping platform halt 车站 車站 站台 站点 停车 停站 站 月台 bahnhof "
    "bahnhöfe haltestelle haltestellen bahnsteig betriebsstelle stationen gare arrêt quai estación "
    "estaciones parada andén stazione stazioni fermata estação estações halte станция станции "
    "駅 停車場 停車 역 정거장",
    "tunnel": "tunnel 隧道 túnel túneles galleria gallerie тоннель тоннели トンネル 터널",
    "neutral": "neutral neutralsection neutralzone phasebreak phaseseparation deadsection deadzone "
    "电分相 電分相 分相 无电区 中性区 中性段 schutzstrecke schutzstrecken trennstelle trennstellen "
    "sectiondeséparation zonaneutra trattoneutro нейтральнаявставка нейтральныевставки "
    "デッドセクション 절연구간",
    "break": "break chainagebreak chainageequation longchain shortchain 长链 短链 长短链 断链 断 "
    "kilometersprung kilometersprünge",
    "altitude": "altitude alt elevation elev height raillevel topofrail masl 高程 标高 海拔 高度 "
    "hgt höhe hoehe cota altitud altura altitudine quota hoogte отметка высота 標高 표고 고도",
    "area": "area crosssection crosssectional 断面 截面 面积 断面积 截面积 净空 querschnitt",
    "direction": "direction dir sign updown upordown uphilldownhill risefall risingfalling 方向 "
    "坡向 上下坡 上坡下坡 正负 richtung sens sentido",
    "up": "uphill upgrade rising ascent 上坡",
    "down": "downhill downgrade falling descent 下坡 gefälle",
    "track": "行别 线别 上下行 上行下行 gleis voie",
    "dwell": "dwell dwelling standing layover 停留 停时 站停 停靠 haltezeit haltedauer aufenthalt "
    "wait waiting stay stopover standzeit wartezeit attente espera detención 滞留 乘降 "
    "stationnement sosta стоянка стоянки 정차",
    "arrival": "arrival arrive arr 到达 到站 到点 到 到達 ankunft arrivée llegada arrivo chegada "
    "aankomst прибытие 到着 着 도착",
    "departure": "departure depart dep leave 出发 发车 发点 开车 开点 离站 发 出發 開車 abfahrt "
    "salida partenza partida vertrek отправление 発車 出発 発 출발",
    "time": "time duration dauer durée tiempo tempo 时间 时刻 時間 時刻 时分 时长 "
    "zeit heure temps hora ora tijd время 시각",
    "force": "force effort 力 kraft fuerza сила",
    "traction": "traction tractive 牵引 牽引 zugkraft tracción тяги 引張",
    "brake": "brake braking 制动 bremskraft freinage frenado",
    "temporary": "temporary tsr 临时 langsamfahrstelle langsamfahrstellen",
    "name": "name 名称 名稱 名 bezeichnung nom nombre nome naam название наименование 명",
    "number": "no nr number id index code 序号 编号 代码 号 nummer numéro номер 番号",
    "value": "value 值 数值 wert valeur valor valore waarde значение",
    "remark": "remark note comment description legend 备注 備註 说明 注 图例 bemerkung remarque "
    "observaciones примечание 備考 비고",
    "unused": "vertical cant superelevation transition spacing 竖 超高 缓和 间距 站间距 überhöhung",
    "structure": "bridge signal balise switch turnout crossing 桥梁 桥 信号机 信号 应答器 道岔 "
    "道口",
    "": "track line section zone point of at in the is max maximum permitted permissible allowed "
    "above sealevel asl amsl über nn nhn "
    "operating operational posted rail 轨面 轨顶 运营 "
    "static civil design scheduled planned flag table data list info sheet profile 线路 線路 区段 "
    "区间 区 点 处 段 最高 最大 允许 容许 通过 运行 设计 静态 计划 累计 有效 是否 标志 标识 单位 "
    "的 表 数据 信息 参数 特性 strecke strecken höchst zulässige de du des la en di del della "
    "maximale máxima massima ligne línea tramo 최고",
}
# Too short to look for inside a header.
_ALONE = {"s": "position", "x": "position", "v": "speed", "r": "radius", "de": "start", "a": "end"}
_ALONE |= {"z": "altitude", "tempsdarret": "dwell", "dureedarret": "dwell"}
_ALONE |= {"an": "arrival", "ab": "departure", "f": "force", "track": "track"}
_NO_PLURAL = ("dwell", "arrival", "departure", "time", "")  # Their `s` is the unit.


def folded(text: str) -> str:
    """Without capitals, accents and full-width forms."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


MEANINGS = {
    folded(word) + ending: meaning
    for ending in ("s", "")
    for meaning, words in _WORDS.items()
    for word in words.split()
    if not ending or (folded(word).isascii() and len(word) > 3 and meaning not in _NO_PLURAL)
}
_LONGEST = max(map(len, MEANINGS))


def meanings(name: str) -> frozenset[str]:
    """What a folded name without spaces says, read as the fewest words. Empty if unknown."""
    if name in _ALONE:
        return frozenset([_ALONE[name]])
    readings: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(name) + 1):
        found = [
            (*readings[start], MEANINGS[name[start:end]])
            for start in range(max(end - _LONGEST, 0), end)
            if start in readings and name[start:end] in MEANINGS
        ]
        if found:
            readings[end] = min(found, key=len)
    return frozenset(readings.get(len(name), ())) - {""}
