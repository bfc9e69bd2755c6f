// The exceptions that Java's library throws, and others that contexts name. The runtime's own are in messaging/.
import {
  Exception,
  IllegalArgumentException,
  IOException,
  RuntimeException,
  Throwable,
} from '../../messaging/exceptions.js';

export class JavaError extends Throwable {
  static override readonly javaName: string = 'java.lang.Error';
}

export class AssertionError extends JavaError {
  static override readonly javaName: string = 'java.lang.AssertionError';
}

export class InterruptedException extends Exception {
  static override readonly javaName: string = 'java.lang.InterruptedException';
}

export class ArithmeticException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.ArithmeticException';
}

export class ClassCastException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.ClassCastException';
}

export class NullPointerException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.NullPointerException';
}

export class SecurityException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.SecurityException';
}

export class UnsupportedOperationException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.UnsupportedOperationException';
}

export class NegativeArraySizeException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.NegativeArraySizeException';
}

export class IndexOutOfBoundsException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.IndexOutOfBoundsException';
}

export class ArrayIndexOutOfBoundsException extends IndexOutOfBoundsException {
  static override readonly javaName: string = 'java.lang.ArrayIndexOutOfBoundsException';
}

export class StringIndexOutOfBoundsException extends IndexOutOfBoundsException {
  static override readonly javaName: string = 'java.lang.StringIndexOutOfBoundsException';
}

export class NumberFormatException extends IllegalArgumentException {
  static override readonly javaName: string = 'java.lang.NumberFormatException';
}

export class NoSuchElementException extends RuntimeException {
  static override readonly javaName: string = 'java.util.NoSuchElementException';
}

export class ConcurrentModificationException extends RuntimeException {
  static override readonly javaName: string = 'java.util.ConcurrentModificationException';
}

export class IllegalFormatException extends IllegalArgumentException {
  static override readonly javaName: string = 'java.util.IllegalFormatException';
}

export class IllegalFormatConversionException extends IllegalFormatException {
  static override readonly javaName: string = 'java.util.IllegalFormatConversionException';
}

export class MissingFormatArgumentException extends IllegalFormatException {
  static override readonly javaName: string = 'java.util.MissingFormatArgumentException';
}

export class UnknownFormatConversionException extends IllegalFormatException {
  static override readonly javaName: string = 'java.util.UnknownFormatConversionException';
}

export class PatternSyntaxException extends IllegalArgumentException {
  static override readonly javaName: string = 'java.util.regex.PatternSyntaxException';
}

export class TimeoutException extends Exception {
  static override readonly javaName: string = 'java.util.concurrent.TimeoutException';
}

export class ExecutionException extends Exception {
  static override readonly javaName: string = 'java.util.concurrent.ExecutionException';
}

export class FileNotFoundException extends IOException {
  static override readonly javaName: string = 'java.io.FileNotFoundException';
}

export class UnsupportedEncodingException extends IOException {
  static override readonly javaName: string = 'java.io.UnsupportedEncodingException';
}

export class UncheckedIOException extends RuntimeException {
  static override readonly javaName: string = 'java.io.UncheckedIOException';
}

export class UnsupportedCharsetException extends IllegalArgumentException {
  static override readonly javaName: string = 'java.nio.charset.UnsupportedCharsetException';
}

export class ParseException extends Exception {
  static override readonly javaName: string = 'java.text.ParseException';
}

export class DateTimeException extends RuntimeException {
  static override readonly javaName: string = 'java.time.DateTimeException';
}

export class DateTimeParseException extends DateTimeException {
  static override readonly javaName: string = 'java.time.format.DateTimeParseException';
}

export class UnsupportedTemporalTypeException extends DateTimeException {
  static override readonly javaName: string = 'java.time.temporal.UnsupportedTemporalTypeException';
}

export class ZoneRulesException extends DateTimeException {
  static override readonly javaName: string = 'java.time.zone.ZoneRulesException';
}

export class MissingFormatWidthException extends IllegalFormatException {
  static override readonly javaName: string = 'java.util.MissingFormatWidthException';
}

export class IllegalFormatPrecisionException extends IllegalFormatException {
  static override readonly javaName: string = 'java.util.IllegalFormatPrecisionException';
}

export class ConverterNotFoundException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.core.convert.ConverterNotFoundException';
}
