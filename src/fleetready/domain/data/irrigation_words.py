"""Regular expressions, for lower-case text, that show that a log is about irrigation."""

PUMP = r"pump|\bwell\b|\bbore|booster|bomb[ae]|pozo|poço|насос|скважин|свердловин|pompe|pompa"
IRRIGATOR = (
    r"\bpiv[oôó]|irrig|sprinkl|lateral move|linear move|hose ?reel|riego|regad|aspers|fregat|фрегат|дождев"
    r"|дощув|полив(?!ом)|beregn"
)
NO_WATER = (
    r"\b(no|low|lost|loss of|lack of|without|out of|waiting (for|on)) (water|(water )?pressure|flow)\b"
    r"|\b(water|supply) (is |was )?(off|cut)\b|\bpump (\w+ )?(is |was )?(down|off)\b"
    r"|(нет|нема[єе]?|без|(отсутств|низь?к)[а-яёіїє]*) (подачи )?(вод[ыи]|давлени|напор|тиск)"
    r"|(sin|no hay|falta de|baja) (agua|presi[oó]n)|(sem|falta de|falta d.|baixa) ?([aá]gua|press[aã]o)"
    r"|kein (wasser|druck)|pas d.eau|pas de pression"
)
# A row about another fluid's pressure is the machine's own failure.
OTHER_FLUID = r"\boil|tyre|tire|hydraul|fuel|coolant|\bair\b|масл|шин|aceite|[oó]leo|pneu|neum[aá]t|llanta"
