// The names of months and weekdays in the main European languages.

/** English comes first, because its abbreviations win. A slash parts the forms of one month. */
const LANGUAGES = [
  'january february march april may june july august september october november december',
  'januar/jänner februar märz/maerz/mrz april mai juni juli august september oktober november dezember',
  'janvier février mars avril mai juin juillet août septembre octobre novembre décembre',
  'enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre',
  'gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre',
  'janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro',
  'januari februari maart/mrt april mei juni juli augustus september oktober november december',
  'januari februari mars/marts april maj juni juli augusti september oktober november desember',
  'stycznia/styczeń lutego/luty marca/marzec kwietnia/kwiecień maja czerwca/czerwiec lipca/lipiec sierpnia/sierpień września/wrzesień października listopada grudnia/grudzień',
  'января/январь февраля/февраль марта апреля/апрель мая/май июня/июнь июля/июль августа сентября/сентябрь октября/октябрь ноября/ноябрь декабря/декабрь',
];

const WEEKDAYS = `monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
  montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so
  lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo
  lunedì martedì mercoledì giovedì venerdì sabato domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
  segunda-feira terça-feira quarta-feira quinta-feira sexta-feira`;

/** People often leave the accents out. */
const folded = (word: string) => word.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');

let months: Map<string, number> | undefined;
let weekdays: Set<string> | undefined;

/** Each name, and each beginning of one with three letters or more that no other month shares. */
function monthsByName(): Map<string, number> {
  const found = new Map<string, number>();
  for (const language of LANGUAGES) {
    const own = new Map<string, number>();
    language.split(' ').forEach((forms, index) => {
      for (const name of forms.split('/').map(folded)) {
        for (let length = 3; length <= name.length; length++) {
          const start = name.slice(0, length);
          own.set(start, (own.get(start) ?? index + 1) === index + 1 ? index + 1 : 0);
        }
      }
    });
    for (const [name, month] of own) if (!found.has(name)) found.set(name, month);
  }
  return found;
}

/** From 1 to 12, or 0 if the word names no month. */
export function monthNamed(word: string): number {
  months ??= monthsByName();
  return months.get(word.toLowerCase()) ?? months.get(folded(word)) ?? 0;
}

export function isWeekday(word: string): boolean {
  weekdays ??= new Set(WEEKDAYS.split(/\s+/).map(folded));
  return weekdays.has(folded(word));
}
