// The induction filter's step in fixed-size Eigen, on a case that StepRig has written.
//
//   eigen_step dense|structured CASE state STEPS     prints x and P after that many steps
//   eigen_step dense|structured CASE time ROUNDS MS  prints the nanoseconds per step of each round
//
// "dense" is ExtendedFilter's mathematics: full matrices and Joseph's form. "structured" takes the shortcuts of
// InductionKernel as well. Both discretise by the same series as ElectricalStep. For a case with the bench's slow
// errors, "dense" has those as states too.
#include <Eigen/Dense>
#include <array>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

namespace {

using Complex = std::complex<double>;
using Eigen::Matrix2d;
using Eigen::Matrix4d;
using Eigen::Vector2d;
using Eigen::Vector4d;

constexpr int kTrackedStates = 13;

struct Sample {
  Complex start, end;
  Vector2d current;
};

struct Case {
  int states = 0, errors = 0;
  double period = 0, polePairs = 0, rs = 0, rr = 0, rotorRate = 0, leakage = 0, bulge = 0, speed = 0, speedVariance = 0;
  Matrix2d r;
  Eigen::VectorXd q, x, variances, spreads, wanders;
  std::vector<Sample> samples;
};

bool read(const char* file, Case& c) {
  std::ifstream in(file);
  in >> c.states >> c.errors >> c.period >> c.polePairs >> c.rs >> c.rr >> c.rotorRate >> c.leakage >> c.bulge >> c.speed >>
      c.speedVariance >> c.r(0, 0) >> c.r(0, 1) >> c.r(1, 1);
  c.r(1, 0) = c.r(0, 1);
  if (!in || c.states < 4 || c.states > 5 || (c.errors != 0 && c.states + c.errors != kTrackedStates)) return false;
  for (Eigen::VectorXd* v : {&c.q, &c.x, &c.variances}) {
    v->resize(c.states);
    for (double& value : *v) in >> value;
  }
  for (Eigen::VectorXd* v : {&c.spreads, &c.wanders}) {
    v->resize(c.errors);
    for (double& value : *v) in >> value;
  }
  for (double a, b, d, e, i, j; in >> a >> b >> d >> e >> i >> j;) c.samples.push_back({{a, b}, {d, e}, {i, j}});
  return !c.samples.empty();
}

// Advances current and flux over one period, and gives the transition and the sensitivity to speed.
class Windings {
 public:
  explicit Windings(const Case& c) : period(c.period), turn(c.polePairs * c.period), bulge(c.bulge) {
    setCircuit(c.rs, c.rr, c.rotorRate, 1 / c.leakage);
    inverseFactorial[0] = 1;
    for (int k = 1; k < kTerms + 2; k++) {
      inverseFactorial[k] = inverseFactorial[k - 1] / k;
      reach[k - 1] = std::pow(1e-8 / inverseFactorial[k], 2.0 / k);
    }
  }

  void setCircuit(double rs, double rr, double rotorRate, double inverseLeakage) {
    perLeakage = inverseLeakage;
    scale = period * perLeakage;
    m11 = -(rs + rr) * scale;
    m21 = rr * period;
    m22Re = -rotorRate * period;
    drop = rs * scale;
  }

  [[gnu::always_inline]] void advance(const Sample& u, double speed, Vector4d& x, Matrix4d& phi, Vector4d& g) const {
    const Complex m22(m22Re, turn * speed), trace = m11 + m22, d = drop * m22;
    const double size = trace.real() * trace.real() + trace.imag() * trace.imag();
    Complex p4 = 1.0 / 24 + 1.0 / 720 * d, q4 = 1.0 / 120 + 1.0 / 720 * trace;
    if (size > reach[6]) {
      int last = 7;
      while (last < kTerms && size > reach[last]) last++;
      p4 = inverseFactorial[last - 1];
      q4 = inverseFactorial[last];
      for (int k = last - 2; k >= 4; k--) {
        const Complex next = p4 + q4 * trace;
        p4 = inverseFactorial[k] + q4 * d;
        q4 = next;
      }
    }
    const Complex p3 = 1.0 / 6 + q4 * d, q3 = p4 + q4 * trace;
    const Complex p2 = 0.5 + q3 * d, q2 = p3 + q3 * trace;
    const Complex p1 = 1.0 + q2 * d, q1 = p2 + q2 * trace;
    const Complex p0 = 1.0 + q1 * d, q0 = p1 + q1 * trace;
    const Complex t = q0 * m22, ii = p0 + q0 * m11, iF = -perLeakage * t, fi = q0 * m21, ff = p0 + t;

    const Complex arch = 2 * bulge * (u.start + u.end);
    const Complex u0 = scale * u.start, u1 = scale * (u.end - u.start + arch), u2 = -2 * scale * arch;
    const Complex p = p1 * u0 + p2 * u1 + p3 * u2, q = q1 * u0 + q2 * u1 + q3 * u2;
    const Complex current(x[0], x[1]), flux(x[2], x[3]);
    const Complex newCurrent = ii * current + iF * flux + (p + q * m11), newFlux = fi * current + ff * flux + q * m21;

    const Complex before = turn / 2 * Complex(-flux.imag(), flux.real());
    const Complex after = turn / 2 * Complex(-newFlux.imag(), newFlux.real());
    g = join((iF - ii * perLeakage) * before - after * perLeakage, (ff - fi * perLeakage) * before + after);
    x = join(newCurrent, newFlux);
    phi.col(0) = join(ii, fi);
    phi.col(1) = join({-ii.imag(), ii.real()}, {-fi.imag(), fi.real()});
    phi.col(2) = join(iF, ff);
    phi.col(3) = join({-iF.imag(), iF.real()}, {-ff.imag(), ff.real()});
  }

 private:
  static Vector4d join(Complex a, Complex b) { return {a.real(), a.imag(), b.real(), b.imag()}; }

  static constexpr int kTerms = 40;
  const double period, turn, bulge;
  double perLeakage, scale, m11, m21, m22Re, drop;
  std::array<double, kTerms + 2> inverseFactorial{}, reach{};
};

template <int N>
struct Dense {
  using Vector = Eigen::Matrix<double, N, 1>;
  using Matrix = Eigen::Matrix<double, N, N>;

  explicit Dense(const Case& c) : c(c), windings(c), q(c.q), x(c.x), p(Vector(c.variances).asDiagonal()) {}

  void step(const Sample& sample) {
    Vector4d electrical = x.template head<4>(), g;
    Matrix4d phi;
    windings.advance(sample, N == 4 ? c.speed : x[N - 1], electrical, phi, g);
    x.template head<4>() = electrical;
    Matrix f = Matrix::Identity();
    f.template topLeftCorner<4, 4>() = phi;
    if constexpr (N == 5) f.template topRightCorner<4, 1>() = g;
    Matrix t = f * p;
    p.noalias() = t * f.transpose();
    p.diagonal() += q;
    if constexpr (N == 4) p.noalias() += (c.speedVariance * g) * g.transpose();

    // H picks the first two states, so products with it are blocks.
    const Matrix2d s = p.template topLeftCorner<2, 2>() + c.r, inverse = s.inverse();
    const Eigen::Matrix<double, N, 2> k = p.template leftCols<2>() * inverse;
    const Vector2d innovation = sample.current - x.template head<2>();
    x.noalias() += k * innovation;
    determinant = s.determinant();
    square = innovation.dot(inverse * innovation);
    f.setIdentity();
    f.template leftCols<2>() -= k;
    t.noalias() = f * p;
    p.noalias() = t * f.transpose();
    p.noalias() += (k * c.r) * k.transpose();
  }

  Vector state() const { return x; }
  Matrix covariance() const { return p; }

  const Case& c;
  const Windings windings;
  const Vector q;
  Vector x;
  Matrix p;
  double determinant = 0, square = 0;
};

// One dense filter on the default estimator's model. After current and flux come the speed if it is estimated; Rs, Rr,
// 1/Lm and 1/σLs relative to the machine's; the speed sensor's gain if there is one; and the sensors' four offsets.
template <bool Sensorless>
struct DenseWithErrors {
  static constexpr int N = kTrackedStates, kFirstError = Sensorless ? 5 : 4;
  static constexpr int kStator = kFirstError, kRotor = kStator + 1, kMagnetizing = kStator + 2, kLeakage = kStator + 3;
  static constexpr int kSpeed = Sensorless ? 4 : 8, kCurrentOffset = 9, kVoltageOffset = 11;
  using Vector = Eigen::Matrix<double, N, 1>;
  using Matrix = Eigen::Matrix<double, N, N>;

  explicit DenseWithErrors(const Case& c) : c(c), windings(c), perLeakage(1 / c.leakage) {
    q << c.q, c.period * c.wanders.cwiseAbs2();
    firstState << c.x, Eigen::VectorXd::Ones(kCurrentOffset - kFirstError), Vector4d::Zero();
    firstVariances << c.variances, c.spreads.cwiseAbs2();
  }

  void step(const Sample& sample) {
    // On a steady supply such a filter walks off along what the signals leave open, so each lap starts afresh.
    if (&sample == &c.samples.front()) {
      x = firstState;
      p = firstVariances.asDiagonal();
    }
    const double rate = c.rotorRate * x[kRotor] * x[kMagnetizing], perVolt = perLeakage * x[kLeakage];
    windings.setCircuit(c.rs * x[kStator], c.rr * x[kRotor], rate, perVolt);
    const Complex offset(x[kVoltageOffset], x[kVoltageOffset + 1]);
    const Vector4d before = x.template head<4>();
    Vector4d after = before, g;
    Matrix4d phi;
    windings.advance({sample.start - offset, sample.end - offset, sample.current},
                     Sensorless ? x[kSpeed] : c.speed * x[kSpeed], after, phi, g);
    x.template head<4>() = after;

    // An error that changes the slopes by s moves the step by (h/2)·(Φ + I)·s.
    const Matrix4d mean = c.period / 2 * (phi + Matrix4d::Identity());
    const Eigen::Matrix<double, 4, 2> byVolt = perVolt * mean.leftCols<2>(), byFlux = mean.rightCols<2>() - byVolt;
    const Vector2d current = (before + after).head<2>() / 2, flux = (before + after).tail<2>() / 2;
    Matrix f = Matrix::Identity();
    f.template topLeftCorner<4, 4>() = phi;
    f.template block<4, 1>(0, kSpeed) = (Sensorless ? 1 : c.speed) * g;
    f.template block<4, 1>(0, kStator) = byVolt * (-c.rs * current);
    f.template block<4, 1>(0, kRotor) = byFlux * (c.rr * current - c.rotorRate * x[kMagnetizing] * flux);
    f.template block<4, 1>(0, kMagnetizing) = byFlux * (-c.rotorRate * x[kRotor] * flux);
    f.template block<4, 1>(0, kLeakage) = mean.leftCols<2>() * ((after - before).head<2>() / (c.period * x[kLeakage]));
    f.template block<4, 2>(0, kVoltageOffset) = -byVolt;
    Matrix t = f * p;
    p.noalias() = t * f.transpose();
    p.diagonal() += q;
    if constexpr (!Sensorless) p.template topLeftCorner<4, 4>().noalias() += (c.speedVariance * g) * g.transpose();

    // H adds the offsets to the first two states, so products with it are sums of blocks.
    const Eigen::Matrix<double, N, 2> cross = p.template leftCols<2>() + p.template middleCols<2>(kCurrentOffset);
    const Matrix2d s = cross.template topRows<2>() + cross.template middleRows<2>(kCurrentOffset) + c.r;
    const Matrix2d inverse = s.inverse();
    const Eigen::Matrix<double, N, 2> k = cross.lazyProduct(inverse);
    const Vector2d innovation = sample.current - x.template head<2>() - x.template segment<2>(kCurrentOffset);
    x.noalias() += k.lazyProduct(innovation);
    determinant = s.determinant();
    square = innovation.dot(inverse * innovation);
    f.setIdentity();
    f.template leftCols<2>() -= k;
    f.template middleCols<2>(kCurrentOffset) -= k;
    t.noalias() = f * p;
    p.noalias() = t * f.transpose();
    const Eigen::Matrix<double, N, 2> weighted = k.lazyProduct(c.r);
    p.noalias() += weighted.lazyProduct(k.transpose());
  }

  Vector state() const { return x; }
  Matrix covariance() const { return p; }

  const Case& c;
  Windings windings;
  const double perLeakage;
  Vector q, firstState, firstVariances, x;
  Matrix p;
  double determinant = 0, square = 0;
};

// The electrical block, the speed's column and the speed's variance are kept apart, so that each fills whole vectors.
template <int N>
struct Structured {
  explicit Structured(const Case& c)
      : c(c), windings(c), q(c.q.head<4>().asDiagonal()), x(c.x.head<4>()), p(c.variances.head<4>().asDiagonal()),
        speed(N == 4 ? c.speed : c.x[N - 1]), variance(N == 4 ? c.speedVariance : c.variances[N - 1]),
        speedNoise(c.q[N - 1]) {}

  void step(const Sample& sample) {
    Vector4d g;
    Matrix4d phi;
    windings.advance(sample, speed, x, phi, g);
    const Matrix4d t = phi * p;
    p.noalias() = t * phi.transpose();
    if constexpr (N == 4) {
      p += (variance * g).lazyProduct(g.transpose()) + q;
    } else {
      const Vector4d v = 0.5 * variance * g, w = phi * column + v;
      p += w.lazyProduct(g.transpose()) + g.lazyProduct(w.transpose()) + q;
      column = w + v;
      variance += speedNoise;
    }

    const double s00 = p(0, 0) + c.r(0, 0), s01 = p(1, 0) + c.r(0, 1);
    determinant = s00 * (p(1, 1) + c.r(1, 1)) - s01 * s01;
    const double perFirst = 1 / s00, perSecond = s00 / determinant, l = s01 * perFirst;
    const double first = sample.current[0] - x[0], rest = sample.current[1] - x[1] - l * first;
    const double r10 = c.r(0, 1) - l * c.r(0, 0), r11 = c.r(1, 1) - l * c.r(0, 1);
    square = first * first * perFirst + rest * rest * perSecond;
    const Vector4d a = p.col(0), b = p.col(1) - l * a, u = a * perFirst, v = b * perSecond;
    x += u * first + v * rest;
    // Whole columns are quicker here than one triangle.
    p.col(0) = u * c.r(0, 0) + v * r10;
    p.col(1) = u * c.r(0, 1) + v * r11;
    p.col(2) -= u * a[2] + v * b[2];
    p.col(3) -= u * a[3] + v * b[3];
    if constexpr (N == 5) {
      const double a4 = column[0], b4 = column[1] - l * a4;
      speed += a4 * perFirst * first + b4 * perSecond * rest;
      variance -= a4 * a4 * perFirst + b4 * b4 * perSecond;
      column -= u * a4 + v * b4;
    }
  }

  Eigen::Matrix<double, N, 1> state() const { return (Eigen::Matrix<double, 5, 1>() << x, speed).finished().head<N>(); }
  Eigen::Matrix<double, N, N> covariance() const {
    return (Eigen::Matrix<double, 5, 5>() << p, column, column.transpose(), variance).finished().topLeftCorner<N, N>();
  }

  const Case& c;
  const Windings windings;
  const Matrix4d q;
  Vector4d x, column = Vector4d::Zero();
  Matrix4d p;
  double speed, variance;
  const double speedNoise;
  double determinant = 0, square = 0;
};

// As in a real loop, nothing stays in a register from one step to the next, and no result may be skipped.
template <class Filter>
void take(Filter& filter, const Sample& sample) {
  filter.step(sample);
  asm volatile("" : : "r"(&filter) : "memory");
}

template <class Filter>
int run(const Case& c, const std::vector<std::string>& args) {
  using Clock = std::chrono::steady_clock;
  Filter filter(c);
  if (args[3] == "state") {
    for (long k = 0; k < std::stol(args[4]); k++) take(filter, c.samples[k % c.samples.size()]);
    const auto state = filter.state();
    const auto covariance = filter.covariance();
    for (double value : state) std::printf("%.17g\n", value);
    for (double value : covariance.reshaped()) std::printf("%.17g\n", value);
    return 0;
  }
  const std::chrono::milliseconds length(std::stol(args.at(5)));
  for (int round = 0; round < std::stoi(args[4]); round++) {
    const auto start = Clock::now();
    double steps = 0;
    for (; Clock::now() - start < length; steps += static_cast<double>(c.samples.size())) {
      for (const Sample& sample : c.samples) take(filter, sample);
    }
    std::printf("%.3f\n", std::chrono::duration<double, std::nano>(Clock::now() - start).count() / steps);
  }
  return filter.state().allFinite() ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> args(argv, argv + argc);
  Case c;
  if (argc < 5 || !read(argv[2], c)) {
    std::fputs("usage: eigen_step dense|structured CASE (state STEPS | time ROUNDS MS)\n", stderr);
    return 2;
  }
  if (c.errors > 0) return c.states == 4 ? run<DenseWithErrors<false>>(c, args) : run<DenseWithErrors<true>>(c, args);
  if (args[1] == "dense") return c.states == 4 ? run<Dense<4>>(c, args) : run<Dense<5>>(c, args);
  return c.states == 4 ? run<Structured<4>>(c, args) : run<Structured<5>>(c, args);
}
