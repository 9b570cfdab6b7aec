// Stands in for the package string-width in our bundles. That one takes longer to load than the rest of yargs, to
// measure emoji, and our help is plain ASCII.

export default function stringWidth(text: string): number {
  return text.length;
}
