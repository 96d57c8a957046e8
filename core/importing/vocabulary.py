"""The words that headings and labels are made of. They only propose: the values must confirm."""

from ..study.schema import ModeKind
from ..tables.numbers import MULTIPLES as MULTIPLES

# What a column can be, as it is shown.
ROLES = {
    "ride": "Riding time",
    "total_time": "Door-to-door time",
    "walk": "Walking time",
    "wait": "Waiting time",
    "headway": "Time between vehicles",
    "frequency": "Vehicles an hour",
    "out": "Walking and waiting",
    "cost": "Fare or running cost",
    "parking": "Parking cost",
    "toll": "Toll",
    "transfers": "Changes",
    "other": "Another quality of the mode",
    "distance": "Distance",
    "trips": "Trips today",
    "share": "Share today",
    "mode": "Name of the mode",
    "kind": "Kind of mode",
    "operator": "Operator",
    "occupancy": "People in a vehicle",
    "operating_cost": "Cost of running the service",
    "available": "Is available",
    "chosen": "The choice",
    "id": "Id of the choice",
    "person": "Id of the person",
    "task": "Number of the question",
    "weight": "Sampling weight",
    "origin": "Origin zone",
    "destination": "Destination zone",
    "unused": "Not used",
}
TIMES = ("ride", "total_time", "walk", "wait", "headway", "out")
COSTS = ("cost", "parking", "toll")

# The factor to minutes, km or whole money.
UNITS = {
    "minutes": 1.0,
    "seconds": 1 / 60,
    "hours": 60.0,
    "km": 1.0,
    "metres": 0.001,
    "miles": 1.609344,
    "money": 1.0,
    "cents": 0.01,
    **{unit: factor for unit, (factor, _) in MULTIPLES.items()},
    "percent": 0.01,
}
UNIT_WORDS = {
    "minutes": "min mins minute minutes minuten minutos minuti minuut mn mnt menit dk minuter minutter",
    "seconds": "s sec secs second seconds sekunden segundos secondes secondi",
    "hours": "h hr hrs hour hours std stunden horas heures ore uur",
    "km": "km kms kilometres kilometers kilometer",
    "metres": "m metre metres meter meters metros",
    "miles": "mi mile miles",
    "cents": "cent cents ct cts pence paise centavos centimes rappen",
    **{unit: words for unit, (_, words) in MULTIPLES.items()},
    "thousands": f"000 000s 1000s {MULTIPLES['thousands'][1]}",
    "percent": "pct percent percentage perc prozent porcentaje",
}
# How long a figure is for. A weekday comes before a day, and a day before the year that it averages.
PERIOD_WORDS = {
    "a weekday": "weekday weekdays werktag",
    "a day": "daily day dia diario diarios jour tag",
    "an hour": "hourly",
    "a week": "weekly week",
    "a month": "monthly month mensual mensal monat",
    "a year": "annual annually yearly year yr annum anual ano jahr jahrlich annuel",
}
CURRENCIES = {
    "€": "€ eur euro euros",
    "£": "£ gbp pounds",
    "₹": "₹ rs inr rupees rupee",
    "R$": "brl reais",
    "$": "$ usd dollar dollars",
    "¥": "¥ jpy yen cny rmb yuan",
    "₱": "₱ php",
    "₦": "₦ ngn naira",
    "₺": "₺ lira",
    "₩": "₩ krw",
    "₫": "₫ vnd",
    "฿": "฿ thb baht",
    "zł": "zł zl pln",
    "Kč": "kč czk",
    "kr": "kr sek nok dkk",
    "Rp": "rp idr rupiah",
    "KSh": "ksh kes",
    "Tk": "tk bdt taka",
    "RM": "rm myr",
    "pesos": "peso pesos",
    **{code: code.lower() for code in ("CHF", "AUD", "CAD", "NZD", "SGD", "HKD", "ZAR", "MXN")},
    **{code: code.lower() for code in ("COP", "CLP", "ARS", "EGP", "PKR", "LKR", "NPR", "AED")},
    **{code: code.lower() for code in ("HUF", "RON", "UAH", "GHS", "UGX", "TZS", "ETB", "RWF")},
}

# The first role with a word in the heading wins, so "walk time" is a walk and "parking fee" parking.
ROLE_WORDS = {
    "origin": "origin orig otaz origen origem origine quelle",
    "destination": "destination dest dtaz destino ziel",
    "operating_cost": "opex operating",
    "occupancy": "occupancy occupants besetzungsgrad ocupacion",
    "operator": "operator agency company betreiber operador",
    "available": "available availability avail av avl disponible verfugbar "
    "disponibilidad disponivel disponibile dispo disp verfugbarkeit beschikbaar",
    "chosen": "choice chosen chose choose selected picked eleccion elegido escolha choix wahl scelta keuze "
    "elegida escolhido choisi gewahlt gewahltes scelto gekozen pilihan wybor decision",
    "weight": "weight weights wgt wght expansion gewicht ponderador pondera ponderacion poids "
    "gewichtung hochrechnungsfaktor expfac",
    "share": "share shares split anteil reparto participacion",
    "headway": "headway interval takt intervalo intervalle every",
    "frequency": "frequency freq frecuencia frequencia frequence departures",
    "distance": "distance dist length distancia distanz entfernung afstand distanza",
    "parking": "parking estacionamiento estacionamento stationnement parken parkgebuhr parcheggio",
    "toll": "toll tolls peaje pedagio peage maut",
    "out": "ovt ovtt ttme terminal outside",
    "wait": "wait waiting iwait xwait espera attente wartezeit warten attesa wachttijd tunggu",
    "walk": "walk walking access egress acc egr caminata caminar caminhada marche gehzeit fussweg "
    "acceso looptijd",
    "cost": "cost costs fare fares price prices ticket fuel petrol gas fee charge tc invc money expense "
    "tarifa costo coste custo precio preco pasaje passagem combustible kosten preis fahrpreis prix "
    "cout tarif carburant prezzo prijs biaya ongkos ucret koszt cena",
    "transfers": "transfers transfer changes change interchanges interchange xfers transbordos umstiege",
    "ride": "time times tt ttime ivt ivtt invt ride riding duration runtime traveltime tiempo tempo temps "
    "duree zeit fahrzeit reisezeit dauer reistijd tijd waktu duracion duracao czas sure",
    "trips": "trips trip passengers pax riders ridership demand journeys count volume flow travellers "
    "travelers commuters users persons people viajes viagens wege fahrten deplacements pasajeros",
    "task": "task scenario situation question card game",
    "person": "person respondent resp individual pid participant subject persona encuestado "
    "befragter individu personne pessoa respondente household hh",
    "id": "id obs observation case chid choiceid caseid",
    "mode": "mode modes alt altid alternativa alternatief alternative "
    "option modo medio meio moyen verkehrsmittel modus moda mezzo",
    "kind": "kind type category sector",
}
# Short forms that mean different things in different hands, so they are always asked about.
AMBIGUOUS = {
    "wt": ("wait", "walk", "weight"),
    "at": ("walk", "total_time"),
    "hw": ("headway",),
    "ch": ("transfers",),
    "he": ("headway",),
    "co": ("cost",),
}
# Parts of a heading that make it worth asking whether it is a sampling weight.
WEIGHT_HINTS = (
    r"fa[ck]?t(o|eu)r|weight|gewicht|weeg|wgt|ponder|expan|redress|grossing|"
    r"wt\b|\b(w|fexp?|fac|coeff?|peso|bobot|waga|vikt|vekt|vaha|paino)\b"
)
FILLERS = (
    "a an the of by in on to for from per and or with at is de del da do du la le el en por par pro "
    "travel travelling journey trip transport transportation average avg mean median typical usual "
    "current today existing base observed daily day weekday one way oneway single vehicle veh board "
    "line haul stop station paid pocket out total modal number no num viaje viagem trajet fahrt "
    "commute commuting spent taken name dia jour tag promedio medio peak am aht both dir "
    "direction directions"
)
# With one of these, a heading is something else, whatever role its other words propose.
NOT_A_ROLE = (
    "co2 co2e emission emissions carbon generalized generalised gc gen departure depart arrival "
    "arrive start end clock stamp timestamp date age income wage salary monthly annual yearly "
    "month year pass purchase insurance value vot log ln sq squared ratio diff difference sd std "
    "variance reliability rating satisfaction importance interview survey response speed "
    "abfahrt ankunft salida llegada partida chegada arrivee edad alter ingreso einkommen renda "
    "calories kcal target forecast future planned uncongested freeflow"
)

YES = "1 yes y true t x si sim oui ja j ya tak evet chosen selected available"
NO = "0 2 no n false f nao non nein nee tidak nie hayir unavailable"
FREE = "free nil gratis gratuit gratuito kostenlos"
# A column that tells real trips from imagined ones.
STATED = "sp rp stated revealed"

# Names that mean the same mode, and its kind.
MODES: dict[str, tuple[ModeKind, str]] = {
    "car": ("private", "car cars auto automobile drive driver driving sov highway pkw miv coche "
    "carro voiture mobil samochod bil araba"),
    "carpool": ("private", "carpool hov shared rideshare passenger mitfahrer"),
    "motorbike": ("private", "motorbike motorcycle moto moped wheeler tw mc motorrad motocicleta motor"),
    "taxi": ("private", "taxi cab uber rickshaw autorickshaw tuk boda okada ojek hail ridehail tnc"),
    "bus": ("public", "bus buses coach buss otobus omnibus autobus onibus brt trolleybus"),
    "minibus": ("public", "minibus matatu jeepney trotro danfo daladala angkot colectivo combi "
    "dolmus marshrutka"),
    "rail": ("public", "rail train trains railway bahn zug tren trem treno trein kereta"),
    "metro": ("public", "metro subway underground tube mrt ubahn"),
    "tram": ("public", "tram streetcar lrt tramway tramwaj tranvia strassenbahn"),
    "transit": ("public", "transit pt public ptransit trn ov opnv oev tp"),
    "ferry": ("public", "ferry boat hovercraft watertaxi waterbus fahre barco"),
    "air": ("public", "air plane flight airline helicopter avion flugzeug aviao"),
    "bike": ("active", "bike bicycle cycle cycling cyclist fahrrad rad bicicleta bici velo fiets "
    "sepeda ebike cykel sykkel rower bisiklet"),
    "walk": ("active", "walk walking foot pedestrian fuss pie pe pied marche caminata caminar lopen pieszo"),
}  # fmt: skip
