/** The Unicode classes in tr46 that JavaScript's own regular expressions lack. */
declare const classes: Readonly<
  Record<
    | "combiningClassVirama"
    | "validZWNJ"
    | "bidiDomain"
    | "bidiS1RTL"
    | "bidiS2"
    | "bidiS3"
    | "bidiS4EN"
    | "bidiS4AN",
    RegExp
  >
>;
export default classes;
