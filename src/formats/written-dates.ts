// A Date is a moment. Only its text tells whether it named a zone, a time, or a day that exists.
const texts = new WeakMap<Date, string>();

export function dateWrittenAs(text: string, time: number): Date {
  const date = new Date(time);
  texts.set(date, text);
  return date;
}

/** The text of a date that was read from front matter or a data file. */
export function textOfDate(date: Date): string | undefined {
  return texts.get(date);
}
