// The expressions that the generator makes, by the Java type of their value. «type» stands for another expression.

export const MESSAGE = {
  payload: {
    name: 'Ada Lovelace',
    count: 12,
    price: 19.99,
    big: { $long: '9007199254740993' },
    paid: true,
    none: null,
    numbers: [4, -7, 0, 15, 4],
    words: ['red', 'Green', '', 'blue sky'],
    items: [
      { sku: 'a-1', qty: 2, price: 1.25 },
      { sku: 'b-2', qty: 0, price: 10.5 },
      { sku: 'c-3', qty: 7, price: 0.1 },
    ],
  },
  headers: { region: 'eu-west', attempt: 3, rate: 0.075, file_name: 'report.2024.csv', flag: 'yes' },
};

const list = (text) => text.split(/\s*\n\s*| {2}/).filter(Boolean);
const DECIMAL = 'java.math.BigDecimal';
const STRINGS = 'T(org.springframework.util.StringUtils)';

export const LEAVES = {
  int: list(`0  1  2  3  5  7  10  42  100  255  0x1F  (-1)  (-13)  payload.count  headers.attempt  headers['attempt']
    payload.numbers[1]  payload.items[2].qty`),
  small: list('0  1  1  2  2  3  4  (-1)'),
  wide: list(`«wrap»  T(Integer).MAX_VALUE  T(Integer).MIN_VALUE`),
  wrap: list('65536  46341  2147483647  1000000007  123456789  (-99999)  31  7'),
  long: list('5000000000L  (-3000000000L)  1700000000123L  9007199254740992L  payload.big  T(Long).MAX_VALUE'),
  double: list(`0.0  1.0  2.0  0.1  0.5  2.5  1.005  (-3.75)  100.0  1e7  1.5e-4  12345.678  payload.price  headers.rate
    payload.items[0].price`),
  float: list('0.1f  1.5f  3f  (-2.25f)  1e10f'),
  decimal: ['1.50', '0.001', '-7.25', '100', '2E+3', '0', '19.995'].map((text) => `new ${DECIMAL}('${text}')`),
  boolean: list('true  false  payload.paid'),
  string:
    list(`''  'a'  'abc'  'Hello World'  ' padded '  'a,b,,c,'  '42'  '-7'  '3.5'  'it''s'  "q"  'Éß'  'aaa'  'x1y22z'
    payload.name  headers.region  headers[file_name]  payload.words[3]  payload.items[1].sku`),
  regex:
    list(String.raw`','  '\s+'  '\d+'  '[a-c]'  '\.'  'a*'  '(?i)h'  '(\w)(\w)'  '[^\p{Alpha}]'  '^.'  '.$'  ''  '\b'  'a|l+'  '.*'
    '[\w&&[^aeiou]]'  '(?<=a)'  '-?\d++'  '(.)\1'`),
  replacement: list(String.raw`''  '_'  '$0$0'  '<$0>'  '\$'  'xy'`),
  mode: ['UP', 'DOWN', 'CEILING', 'FLOOR', 'HALF_UP', 'HALF_DOWN', 'HALF_EVEN'].map(
    (name) => `T(java.math.RoundingMode).${name}`,
  ),
  order: list('<  <=  >  >=  ==  !=  lt  ge  eq'),
  operator: list('+  -  *  +  -  *  /  %'),
  ints: list('payload.numbers  {1,2,3}  {9}  payload.items.![qty]'),
  strings: list(`payload.words  {'x','y'}  payload.items.![sku]`),
  map: list(`{a:1,b:2}  {:}  {'k':'v'}  payload.items[0]`),
  date: list(
    'T(java.time.LocalDate).of(2024,2,29)  T(java.time.LocalDate).ofEpochDay(0)  T(java.time.LocalDate).of(1999,12,31)',
  ),
  nothing: list(`null  payload.none  headers['absent']  #unset  payload.none?.name`),
};

export const FORMS = {
  int: list(`(«int» «operator» «int»)  («int» «operator» «int»)  (-«int»)  («boolean» ? «int» : «int»)  («nothing» ?: «int»)
    («small» ^ «small»)  «string».length()  «string».indexOf(«string»)  «string».lastIndexOf(«string»)  «string».compareTo(«string»)
    «ints».size()  «strings».size()  «map».size()  «ints»[«small»]  «ints».indexOf(«int»)  T(Math).abs(«int»)  T(Math).max(«int», «int»)
    T(Math).floorMod(«int», «int»)  T(Integer).parseInt('' + «int»)  «string».split(«regex»).length  «decimal».scale()  «decimal».signum()
    «date».dayOfYear  «long».byteValue().intValue()`),
  wide: list(
    '(«wide» «operator» «wide»)  (-«wide»)  «string».hashCode()  «long».intValue()  «double».intValue()  «ints».hashCode()',
  ),
  long: list(`(«long» «operator» «long»)  («long» «operator» «int»)  («wide» «operator» «long»)  (-«long»)  T(Math).round(«double»)
    «double».longValue()  «decimal».longValue()  «date».toEpochDay()`),
  double:
    list(`(«double» «operator» «double»)  («double» «operator» «int»)  («int» «operator» «double»)  («long» «operator» «double»)
    («float» «operator» «double»)  (-«double»)  («double» ^ «small»)  «int».doubleValue()  «decimal».doubleValue()  T(Math).floor(«double»)
    T(Math).ceil(«double»)  T(Math).rint(«double»)  T(Math).sqrt(«double»)  T(Math).abs(«double»)  T(Math).min(«double», «double»)
    T(Double).parseDouble('' + «double»)  («boolean» ? «double» : «double»)`),
  float: list('(«float» «operator» «float»)  («float» «operator» «int»)  «double».floatValue()'),
  decimal:
    list(`(«decimal» «operator» «decimal»)  («decimal» «operator» «int»)  («double» «operator» «decimal»)  (-«decimal»)
    «decimal».setScale(«small», «mode»)  «decimal».divide(«decimal», «small», «mode»)  «decimal».divide(«decimal»)  «decimal».stripTrailingZeros()
    «decimal».divide(«decimal», new java.math.MathContext(5, «mode»))  «decimal».movePointLeft(«small»)  T(${DECIMAL}).valueOf(«double»)`),
  boolean:
    list(`(«boolean» and «boolean»)  («boolean» or «boolean»)  (!«boolean»)  («number» «order» «number»)  («string» «order» «string»)
    («nothing» «order» «int»)  («any» == «any»)  («int» between {«int», «int»})  («string» matches «regex»)  «string».contains(«string»)
    «string».startsWith(«string»)  «string».equalsIgnoreCase(«string»)  «string».isBlank()  «ints».contains(«int»)  «strings».empty
    «map».containsKey(«string»)  («any» instanceof T(String))  («any» instanceof T(Number))  («date» «order» «date»)  (headers.flag and «boolean»)
    ${STRINGS}.hasText(«string»)`),
  string:
    list(`(«string» + «string»)  («string» + «any»)  («any» + «string»)  «number».toString()  «ints».toString()  «map».toString()
    («string» * «small»)  («string» ?: «string»)  («boolean» ? «string» : «string»)  «string».toUpperCase()  «string».toLowerCase()  «string».trim()
    «string».substring(«small»)  «string».substring(«small», «int»)  «string»[«small»]  «string».replace(«string», «string»)
    «string».replaceAll(«regex», «replacement»)  «string».replaceFirst(«regex», «replacement»)  «string».concat(«number»)  «strings»[«small»]
    T(String).join('|', «strings»)  T(String).format('%6s|%-4d|', «string», «int»)  T(String).format('%.2f', «double»)  T(String).format('%,.1f', «decimal»)
    T(String).format('%,d', «long»)  T(String).format('%.3e', «double»)  T(String).format('%08x', «wide»)  «decimal».toPlainString()
    new StringBuilder(«string»).append(«number»).reverse().toString()  T(java.net.URLEncoder).encode(«string», 'UTF-8')
    T(java.util.Base64).encoder.encodeToString(«string».bytes)  ${STRINGS}.capitalize(«string»)  T(Long).toHexString(«long»)
    new java.text.DecimalFormat('#,##0.0#').format(«double»)  «date».format(T(java.time.format.DateTimeFormatter).ofPattern('EEE d MMM uuuu'))
    new java.text.SimpleDateFormat('yyyy-MM-dd EEE w D hh:mm a').format(«wide» * 1000L)`),
  ints: list(`{«int», «int»}  {«int», «int», «int»}  «ints».?[#this «order» «small»]  «ints».![#this «operator» «small»]  «strings».![length()]
    payload.items.?[price «order» «wrap»].![qty]  «ints».subList(0, «small»)  new java.util.ArrayList(new java.util.TreeSet(«ints»))`),
  strings:
    list(`{«string», «string»}  «strings».?[#this matches «regex»]  «strings».![toUpperCase()]  «ints».![toString()]  «map».![key]
    T(java.util.Arrays).asList(«string».split(«regex»))  T(java.util.Arrays).asList(«string».split(«regex», «small»))`),
  map: list('{x: «int», y: «string»}  {(«string» + "k"): «boolean»}'),
  date: list('«date».plusDays(«int»)  «date».minusMonths(«int»)  «date».withDayOfMonth(«small»)'),
  nothing: list('«nothing»?.length()  «ints».^[#this > 1000000]'),
};

/** Types that stand for one of several others. */
export const UNIONS = {
  number: list('int  int  long  double  double  float  decimal'),
  any: list(
    'int  wide  long  double  float  decimal  boolean  boolean  string  string  string  ints  strings  map  date  nothing',
  ),
};
